"""The arrays behind each figure. Nothing here draws."""
