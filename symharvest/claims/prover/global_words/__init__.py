"""The words about whole orbits: certificates for them, computed orbits against them, and advice."""
