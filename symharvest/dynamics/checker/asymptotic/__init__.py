"""Rules about the set that orbits approach. Each lemma narrows what is known of it, and feeds the next."""
