"""Bifurcations of orbits: connections between saddles, and special cycles. All of it is in floating point."""
