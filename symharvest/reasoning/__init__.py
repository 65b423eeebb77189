"""Proofs that a person can follow: identities that make a sign evident. It knows no ODEs."""
