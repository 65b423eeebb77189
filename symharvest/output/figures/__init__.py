"""Figures, drawn with matplotlib from the arrays that `numeric` computes."""
