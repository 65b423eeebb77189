"""Sustainable yield, and the effort that Pontryagin's conditions single out."""
