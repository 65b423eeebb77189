"""Equilibria at many parameter values at once."""
