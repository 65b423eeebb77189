"""Numeric code: fields, orbits, cycles, continuation and sweeps."""
