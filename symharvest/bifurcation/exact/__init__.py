"""Bifurcation points and surfaces by elimination."""
