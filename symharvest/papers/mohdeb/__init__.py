"""N. Mohdeb, a prey-predator model with nonlinear harvesting of both species: the preprint and the journal version."""
