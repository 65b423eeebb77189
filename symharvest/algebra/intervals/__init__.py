"""Rigorous enclosures of the zeros of systems with transcendental terms."""
