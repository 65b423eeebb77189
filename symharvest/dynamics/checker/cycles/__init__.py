"""Rules on closed orbits and loops in the plane: by the Liénard form, and at numbers by ball arithmetic."""
