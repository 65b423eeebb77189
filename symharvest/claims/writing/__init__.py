"""The proof of a decided claim, written out for a reader."""
