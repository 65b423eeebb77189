"""LaTeX, as a formula or as a whole manuscript. It is translated into the expression grammar, and never run."""
