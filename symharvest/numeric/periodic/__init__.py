"""Periodic orbits: guesses, collocation, multipliers, and following one in a parameter."""
