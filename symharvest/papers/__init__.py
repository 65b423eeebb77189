"""Each built-in paper's model and claims."""
