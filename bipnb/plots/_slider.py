"""A slider that redraws a figure."""

import io
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import ipywidgets
import matplotlib.pyplot as plt
from IPython.display import display
from matplotlib.figure import Figure


def slider(draw: Callable[[Any], Figure], values: Iterable[Any], label: str) -> None:
    """Show the figure ``draw(value)`` under a slider that runs through ``values``.

    Where no kernel is running, as on GitHub or in the book, one line of text stands in for it.
    """
    values = list(values)

    @cache
    def png(position: int) -> bytes:
        figure, file = draw(values[position]), io.BytesIO()
        figure.savefig(file, format="png", bbox_inches="tight")
        plt.close(figure)
        return file.getvalue()

    options = [(str(value), position) for position, value in enumerate(values)]
    control = ipywidgets.SelectionSlider(options=options, description=label)
    picture = ipywidgets.Image(value=png(0), format="png", layout={"align_self": "flex-start"})
    control.observe(lambda change: setattr(picture, "value", png(change.new)), "value")
    shown = ipywidgets.VBox([control, picture])._repr_mimebundle_()
    shown["text/plain"] = f"Run this cell in JupyterLab for a slider over {label}."
    display(shown, raw=True)
