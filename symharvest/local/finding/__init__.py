"""Finding every equilibrium, at numbers and in free parameters."""
