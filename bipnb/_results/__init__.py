"""What the two solvers return. Every number is recomputed from the caller's own weights."""

from bipnb._results.base import Question
from bipnb._results.ratio import RatioResult, ratio_result
from bipnb._results.uncut import UncutResult, uncut_result

__all__ = ["Question", "RatioResult", "UncutResult", "ratio_result", "uncut_result"]
