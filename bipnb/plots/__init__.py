"""Figures: L is blue, R is orange, Z is grey, and an edge that pays is magenta."""

from bipnb.plots._slider import slider
from bipnb.plots._style import BAD, LEFT, RIGHT, SERIES, ZERO, use_style

__all__ = ["BAD", "LEFT", "RIGHT", "SERIES", "ZERO", "slider", "use_style"]
