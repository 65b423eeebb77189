"""What a claim says, as formulas about signs."""
