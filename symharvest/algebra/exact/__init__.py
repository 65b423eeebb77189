"""Exact arithmetic: rational functions, algebraic numbers, matrices, and values at a point."""
