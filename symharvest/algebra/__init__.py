"""Rational functions, elimination, real roots, sign decisions and time budgets. Knows no ODEs."""
