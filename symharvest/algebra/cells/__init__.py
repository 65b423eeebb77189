"""The open cells that polynomials cut, and short conditions for unions of them."""
