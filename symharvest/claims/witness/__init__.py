"""The second check of a claim at one point. It imports no search."""
