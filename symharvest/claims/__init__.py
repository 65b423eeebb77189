"""The claim language, the prover and its verdicts."""
