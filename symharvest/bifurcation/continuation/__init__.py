"""Bifurcation points by numerical continuation of equilibria."""
