"""The searches for proofs, counterexamples and repairs."""
