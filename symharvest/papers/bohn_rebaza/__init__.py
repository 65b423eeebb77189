"""J. Bohn, J. Rebaza and K. Speer, two models with continuous threshold harvesting of the prey."""
