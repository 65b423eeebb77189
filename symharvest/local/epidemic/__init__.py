"""The next-generation matrix of an epidemic model, and the bifurcation at R0 = 1."""
