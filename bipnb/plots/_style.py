"""One look for every figure, in colours that colour-blind readers can tell apart."""

import matplotlib as mpl
from matplotlib.rcsetup import cycler

LEFT = "#0072B2"
RIGHT = "#E69F00"
ZERO = "#BDBDBD"
BAD = "#B5179E"
SERIES = ("#009E73", "#D55E00", "#332288", "#56B4E9", "#CC79A7", "#555555")


def use_style() -> None:
    """Set Matplotlib's defaults to those of the chapters."""
    mpl.rcParams.update(
        {
            "figure.figsize": (6.8, 3.6),
            "figure.dpi": 100,
            "figure.constrained_layout.use": True,
            "font.size": 10,
            "axes.titlesize": 10.5,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.prop_cycle": cycler(color=SERIES),
            "legend.frameon": False,
            "lines.markersize": 4.5,
        }
    )
