"""D. Hu and H. Cao, a Leslie-Gower model with Michaelis-Menten harvesting of the predator."""
