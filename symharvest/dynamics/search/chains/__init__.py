"""The search for chains of lemmas about where orbits end up."""
