"""Figures, drawn with matplotlib from the arrays that `scenes` computes."""
