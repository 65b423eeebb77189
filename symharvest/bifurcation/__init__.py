"""What changes as parameters vary: bifurcations of equilibria, and branches of cycles."""
