"""The search for identities. Nothing that it finds is printed until `lemma_check` accepts it."""
