"""Solving polynomial systems: z3, triangular decomposition and real root isolation."""
