"""From typed text to SymPy. Text is parsed, and never run."""
