"""Derivations as data, and their text, LaTeX and HTML."""
