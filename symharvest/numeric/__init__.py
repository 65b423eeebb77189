"""Numeric code: fields, orbits, cycles and sweeps."""
