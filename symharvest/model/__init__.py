"""The model, its smooth pieces and what it assumes."""
