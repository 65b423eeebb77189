"""Global dynamics: Dulac functions, invariant regions, permanence and global stability."""
