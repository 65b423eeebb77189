"""Searches for points of a formula. Floats propose them, and exact arithmetic checks them."""
