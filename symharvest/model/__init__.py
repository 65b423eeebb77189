"""The model, its smooth pieces, the expression grammar and the file formats."""
