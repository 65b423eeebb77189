"""The claims about model two."""
