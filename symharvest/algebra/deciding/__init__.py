"""Whether a formula has a solution, and what that gives: sample points and short conditions."""
