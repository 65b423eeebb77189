"""Exact analysis of population models, and verdicts on claims about them."""
