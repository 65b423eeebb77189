"""Formulas about the signs of polynomials, and what can be read off them without a search."""
