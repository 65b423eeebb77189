"""The partition of parameter space into regimes."""
