"""Integration of a piecewise smooth field."""
