"""The map of a study as a picture."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..arrays import Floats
from ..study.measures.clearance import WAYS
from ..study.result.outcome import Outcome
from ..study.result.summary import headline
from ..study.result.unchecked import in_words
from .fonts import make_legible
from .scene.scene import Scene, widened
from .scene.theme import Theme
from .sheet import TEXT, Sheet, key

LEGEND = 2.4
"""About how many inches the legend takes, beside the map."""

CLOSE_UP = 3.4
"""The inches of a row of close-ups."""


class Atlas:
    """Draws one study, as often and at whatever extent is wanted."""

    def __init__(self, outcome: Outcome) -> None:
        self.scene = Scene(outcome)

    def figure(self) -> Figure:
        """The whole study, with a title and a legend."""
        rows = sum(len(entries) + 1 for entries in self.scene.legend.values())
        height = max(7.6 / self.aspect(0.9, 2), 0.21 * rows) + 0.7
        # At the scale of a county, the star would hide the ground that it stands for.
        fenced = [each for each in self.scene.featured if each.location.footprint][:3]
        page = Figure(
            figsize=(7.6 + LEGEND, height + CLOSE_UP * bool(fenced)), layout="constrained"
        )
        if not fenced:
            self.draw(page.add_subplot())
            return page
        grid = page.add_gridspec(2, height_ratios=[height, CLOSE_UP])
        whole, below = page.add_subfigure(grid[0]), page.add_subfigure(grid[1])
        self.draw(whole.add_subplot(), (7.6 + LEGEND, height))
        for k, place in enumerate(fenced):
            ax, extent = below.add_subplot(1, 3, k + 1), self.scene.close_up(place.index)
            Sheet(ax, extent, np.ptp(extent[:, 0]) / (72 * (CLOSE_UP - 0.4))).draw(
                self.scene.themes
            )
            ax.set_title(place.title, loc="left", fontsize=9, **TEXT)
            make_legible(ax)
        return page

    def aspect(self, least: float, most: float) -> float:
        """Width over height, as near to the study's own as these limits allow."""
        width, height = self.scene.extent[1] - self.scene.extent[0]
        return float(np.clip(width / height, least, most))

    def bare(
        self, extent: Floats, width: float, aspect: float = 1, themes: list[Theme] | None = None
    ) -> Figure:
        """The map alone, `width` inches wide, for a page that has its own legend."""
        page = Figure(figsize=(width, width / aspect))
        ax, extent = page.add_axes((0, 0, 1, 1)), widened(extent, aspect)
        Sheet(ax, extent, np.ptp(extent[:, 0]) / (72 * width)).draw(themes or self.scene.themes)
        ax.spines[:].set_visible(False)
        make_legible(ax)
        return page

    def draw(self, ax: Any, page: tuple[float, float] | None = None) -> Any:
        """`page` is the inches that the map and its legend have, if that is not the figure."""
        outcome, cell, inches = self.scene.outcome, ax.get_subplotspec(), ax.figure.bbox.size
        inches = np.array(page) if page else inches / ax.figure.dpi
        width, height = ax.get_position().size * inches
        if cell and cell.get_geometry()[:2] == (1, 1):  # alone on its page, it is laid out later
            width, height = np.maximum(inches - (LEGEND, 0.7), 1)
        extent = widened(self.scene.extent, width / height)
        Sheet(ax, extent, np.ptp(extent[:, 0]) / (72 * width)).draw(self.scene.themes)
        self._legend(ax)
        title = textwrap.fill(headline(outcome), 80)
        ax.set_title(title, loc="left", fontsize=11, fontweight="bold", **TEXT)
        way = WAYS[outcome.study.distance if len(outcome.sites) else "straight"]
        notes = [f"Distances are measured {way}. North is up.", *in_words(outcome.loaded)]
        notes.append(outcome.loaded.credit or "")
        footer = textwrap.fill("  ·  ".join(filter(None, notes)), 130)
        ax.set_xlabel(footer, loc="left", fontsize=7.5, color="#555555", **TEXT)
        make_legible(ax)
        return ax

    def _legend(self, ax: Any) -> None:
        rows = []
        for group, entries in self.scene.legend.items():
            rows.append((Line2D([], [], ls=""), group, "bold"))
            rows += [(key(theme), label, "normal") for label, theme in entries.items()]
        keys, labels, weights = zip(*rows, strict=True)
        blank = [" "] * len(keys)  # matplotlib would drop a label that begins with an underscore
        beside = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "borderaxespad": 0}
        legend = ax.legend(keys, blank, frameon=False, fontsize=8.5, labelspacing=0.6, **beside)
        for text, label, weight in zip(legend.get_texts(), labels, weights, strict=True):
            text.set(text=textwrap.fill(label, 32), fontweight=weight, **TEXT)
