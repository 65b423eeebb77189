"""What the derivatives at an equilibrium say: eigenvalues, invariant manifolds and normal forms."""
