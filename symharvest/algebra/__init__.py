"""Rational functions, elimination, real roots and decisions about signs. Knows no ODEs."""
