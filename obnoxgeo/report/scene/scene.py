"""All that a study's maps show, in order, and how much of it each takes in."""

from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...network.snap import OFF_NETWORK
from ...study.measures.measure import Measure
from ...study.measures.people import People
from ...study.result.catalogue import output_layer
from ...study.result.outcome import Outcome
from ...study.result.output_layer import OutputLayer
from .. import style
from ..facts import Place
from . import land, lines
from .ground import GROUND, ground
from .places import PLACES, beside_locations, locations, marks
from .sites import SITES, sites, size_group
from .theme import NO_PATHS, Look, Paths, Theme

CLOSE = 800.0
"""A close-up is this many metres wide, or up to twice that to take in a few junctions."""


class Scene:
    """On a plane at the network's middle, in metres, with north up. An extent is a south-west and
    a north-east corner."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self._plane = outcome, outcome.linework.plane
        self.places = [Place(outcome, k, row) for k, row in enumerate(outcome.rows)]
        self.featured = [each for each in self.places if each.featured]
        self.xy = self._plane.project(np.array([each.xyz for each in outcome.locations]))
        """Of the `places`."""

    @cached_property
    def judged(self) -> Place:
        """The place that sites are measured from: the best proposal, or the worst facility."""
        if self.outcome.kind == "facilities":
            return min(self.places, key=lambda each: each.location.value)
        return self.places[1 if self.outcome.kind == "proposals" else 0]

    @cached_property
    def plots(self) -> OutputLayer | None:
        """Ranking them all is slow, so the map and the table share it."""
        return output_layer(self.outcome, "plots") if self.outcome.plots else None

    @cached_property
    def themes(self) -> list[Theme]:
        """From the bottom up."""
        outcome, route = self.outcome, lines.routes(self.outcome, len(self.featured))
        under, over = sites(self.judged, self.featured, self.extent)
        shown = self.places if outcome.kind == "facilities" else [self.judged]
        ranks = [each.row["rank"] for each in shown]
        themes = [
            *ground(outcome.loaded.built, [tripled(each) for each in self.close_ups]),
            *land.zones(outcome.constraints.rules, self._plane),
            *land.plots(outcome, self.plots),
            *under,
            *land.footprints(outcome),
            *(e for m in outcome.measures.values() for e in lines.by_width(outcome, m, ranks)),
            route,
            *lines.bands(outcome),
            *lines.line_names(outcome, self.xy[: len(self.featured)]),
            *lines.flow(outcome, route.paths),
            *land.circles(outcome.measure(People), PLACES, self.xy[: outcome.chosen]),
            *over,
            *beside_locations(outcome),
            *locations(self.places, self.xy),
        ]
        return [each for each in themes if len(each.paths) or each.paths is NO_PATHS]

    def of_measure(self, measure: Measure, place: Place) -> list[Theme]:
        """One place with a measure's own lines and marks, over the bare network."""
        outcome, graph = self.outcome, self.outcome.linework.graph
        xyz, line = outcome.linework.trace(graph.start, graph.end)
        roads = Theme("", "", Look("#c4c4c4", 0.6), Paths.lines(self._plane.project(xyz), line))
        star = Look("#000000", 0.9, style.LOCATION, marker="*", size=15)
        at = Theme("", "", star, Paths.points(self.xy[[place.index]]))
        return [roads, *lines.by_width(outcome, measure, [place.row["rank"]]), *marks(measure), at]

    @cached_property
    def legend(self) -> dict[str, dict[str, Theme]]:
        """For each group and label, the topmost theme."""
        bands, sizes = lines.band_group(self.outcome), size_group(self.outcome)
        order = PLACES, bands, lines.OTHER_LINES, SITES, sizes, land.LAND, GROUND
        groups: dict[str, dict[str, Theme]] = {group: {} for group in order}
        for theme in reversed(self.themes):
            if theme.label:
                groups[theme.group].setdefault(theme.label, theme)
        return {group: entries for group, entries in groups.items() if entries}

    @cached_property
    def extent(self) -> Floats:
        """The network with its sites, the footprints, and the circles round the locations."""
        outcome, linework = self.outcome, self.outcome.linework
        xy = self._plane.project(linework.xyz[np.repeat(linework.kept, np.diff(linework.first))])
        low, high = xy.min(axis=0), xy.max(axis=0)
        # Sites just beyond the lines belong on the map; one on another continent does not.
        shown = outcome.sites.moved <= OFF_NETWORK
        shown[self.judged.location.binding] = True
        spots, reach = self._plane.project(outcome.sites.spot[shown]), 0.4 * (high - low).max()
        near = ((low - reach < spots) & (spots < high + reach)).all(axis=1)
        radius = people.population.radius if (people := outcome.measure(People)) else 0
        centres = self.xy[: self.outcome.chosen]
        fences = [land.outline(each).xy for each in self.featured if each.location.footprint]
        xy = np.concatenate([[low, high], spots[near], centres - radius, centres + radius, *fences])
        middle, size = (xy.min(axis=0) + xy.max(axis=0)) / 2, np.maximum(np.ptp(xy, axis=0), 20)
        half = size / 2 + 0.05 * size.max()
        return np.array([middle - half, middle + half])

    @cached_property
    def close_ups(self) -> list[Floats]:
        return [self.close_up(each.index) for each in self.featured]

    def close_up(self, index: int) -> Floats:
        """A square round one location, moved and widened towards its footprint or plot."""
        xy = self.xy[index]
        away = np.sort(np.abs(self._junctions - xy).max(axis=1))[:5]
        half = min(np.clip(away[-1], CLOSE / 2, CLOSE), np.ptp(self.extent, axis=0).max() / 4)
        low, high = xy - half / 2, xy + half / 2
        if len(corners := land.outline(self.places[index]).xy):
            corners = np.clip(corners, xy - 0.9 * CLOSE, xy + 0.9 * CLOSE)
            low, high = np.minimum(low, corners.min(axis=0)), np.maximum(high, corners.max(axis=0))
        half = max(half, 0.55 * (high - low).max())
        return (low + high) / 2 + half * np.array([[-1.0], [1.0]])

    @cached_property
    def _junctions(self) -> Floats:
        linework = self.outcome.linework
        vertex = np.unique(np.append(linework.whole.u, linework.whole.v), return_index=True)[1]
        ends = np.append(linework.first[:-1], linework.first[1:] - 1)
        return self._plane.project(linework.xyz[ends[vertex]])


def tripled(extent: Floats) -> Floats:
    return extent + np.ptp(extent, axis=0).max() * np.array([[-1], [1]])


def widened(extent: Floats, aspect: float) -> Floats:
    """The least extent round another that is `aspect` times as wide as it is high."""
    width, height = extent[1] - extent[0]
    half = np.array([max(width, height * aspect), max(height, width / aspect)]) / 2
    return extent.mean(axis=0) + np.array([-half, half])
