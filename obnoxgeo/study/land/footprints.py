"""The best footprint that some gates can serve: the paper's test of a level, applied to land.

Whether a gate can serve a footprint at a level is monotone in the level, so bisection finds the
highest. A footprint comes within access of its gate, so the gate's own clearance bounds it, and
most land is ruled out before any overlay.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...arrays import Columns, Floats, Ints, Objects, equal_pairs, expand, least_per_group
from ...solvers.optima import GroupOptima
from ...solvers.spans import Spans
from .cores import ARCS, Room
from .gates import Frontage, flat_lines
from .nearest import FlatSites
from .overlay import overlaid

CLOSE = 3e-4
"""Bisection stops when the level is known to this fraction."""

SLACK = 0.02
"""A gate this many metres too far away still serves, so that rounding loses none."""


@dataclass(frozen=True, eq=False)
class Footprint:
    """One polygon on the land's map, in an array."""

    flat: Objects
    plot: int
    sites: FlatSites

    @property
    def hectares(self) -> float:
        return float(self.sites.conformal.area(self.flat)[0]) / 1e4

    @property
    def outline(self) -> Objects:
        """In degrees."""
        return self.sites.conformal.outline(self.flat)


@dataclass(frozen=True, eq=False)
class Cores(Columns):
    """Each lies in the piece of `land`, on the `plot`, and counts for the `owner`."""

    flat: Objects
    land: Objects
    plot: Ints
    owner: Ints


@dataclass(frozen=True, eq=False)
class Footprints:
    """Span k of the `gates`, which are in the order of their edges, can serve ``core[k]``."""

    room: Room
    frontage: Frontage
    cores: Cores
    gates: Spans
    core: Ints

    @classmethod
    def of(cls, room: Room, frontage: Frontage, land: Objects, plots: Objects) -> "Footprints":
        """The `plots` are the pieces of `land` that are wide enough. Rounded twice, their corners
        would lose room, so the cores come from the land itself."""
        flat, k = room.cores(land)
        core, plot = shapely.STRtree(plots).query(shapely.point_on_surface(flat), "intersects")
        shared = shapely.area(
            shapely.intersection(shapely.envelope(flat[core]), shapely.envelope(plots[plot]))
        )
        top = least_per_group(core, -shared.round(), shapely.area(plots[plot]))
        cores = Cores(flat[core[top]], land[k[core[top]]], plot[top], plot[top])
        return cls(room, frontage, cores[:0], frontage.lines[:0], k[:0])._with(cores, k[:0])

    def _with(self, more: Cores, kept: Ints) -> "Footprints":
        """With only the gates that are `kept`, and with more cores."""
        gates, core = self.frontage.gates(more.flat, self.room.width / 2)
        gates = Spans.joined([self.gates[kept], gates])
        core = np.append(self.core[kept], core + len(self.cores.flat))
        cores, order = Cores.joined([self.cores, more]), np.argsort(gates.edge, kind="stable")
        return replace(self, cores=cores, gates=gates[order], core=core[order])

    def without(self, taken: Objects) -> "Footprints":
        """With one polygon of ground taken."""
        taken, live = shapely.buffer(self.room.grown(taken, 1.003), 0.01), np.unique(self.core)
        hit = live[shapely.intersects(taken, self.cores.flat[live])]
        flat, k = self.room.fitting(shapely.difference(self.cores.flat[hit], taken))
        kept = np.flatnonzero(~np.isin(self.core, hit))
        return self._with(replace(self.cores[hit[k]], flat=flat), kept)

    def inside(self, parcels: Objects, owner: Ints) -> "Footprints":
        """Only in some parcels, each of which counts for its owner. One of just the size may be a
        footprint that was drawn here, so it is forgiven the errors of drawing."""
        room, live = self.room, self.cores[np.unique(self.core)]
        parcel, core = shapely.STRtree(live.flat).query(parcels, predicate="intersects")
        area, circle = room.conformal.area(parcels), np.pi * room.width**2 / 4
        just = (room.area <= area) & (area <= 1.02 * max(room.area, circle))
        eased = parcels.copy()
        eased[just] = shapely.buffer(parcels[just], SLACK + ARCS * room.width / 2)
        inner = room.grown(eased, -(1 - 1e-6))
        flat, k = room.fitting(shapely.intersection(inner[parcel], live.flat[core]))
        land = shapely.intersection(parcels[parcel[k]], live.land[core[k]])
        return self._with(Cores(flat, land, live.plot[core[k]], owner[parcel[k]]), k[:0])

    def weighed(self, r: Floats) -> "Footprints":
        return replace(self, room=replace(self.room, sites=replace(self.room.sites, r=r)))

    def above(self, spans: Spans, level: float) -> Spans:
        """The parts of some disjoint, ordered spans that can serve a footprint at a level."""
        windows = _Windows(self, spans, np.zeros(len(spans), int), None)
        live = np.flatnonzero(windows.bound >= level)
        parts = windows.cleared(live, np.full(len(live), level))[0]
        return self.frontage.gates(parts, self.room.width / 2)[0].merged().within(spans)

    def peaks(
        self, spans: Spans, group: Ints, owner: Ints | None, tick: Callable[[], None]
    ) -> GroupOptima:
        """The best gate of each group that has one. Group g builds on ``owner[g]``, if given."""
        return _Windows(self, spans, group, owner).search(tick)[0]

    def at(
        self, points: Spans, owner: Ints | None, tick: Callable[[], None]
    ) -> list[Footprint | None]:
        """The footprint of each point that is a gate."""
        best, parts, core = _Windows(self, points, np.arange(len(points)), owner).search(tick)
        found: list[Footprint | None] = [None] * len(points)
        xyz = self.frontage.linework.points(self.frontage.graph.position(best.edge, best.offset))
        gates = shapely.points(self.room.conformal.project(xyz))
        for k, point in enumerate(best.group):
            tick()
            own, flat = self.cores[core[[k]]], self.room.nearest_part(parts[[k]], gates[[k]])
            pieces = shapely.get_parts(shapely.intersection(flat, own.land))
            largest = pieces[[shapely.area(pieces).argmax()]]
            found[point] = Footprint(largest, int(own.plot[0]), self.room.sites)
        return found


class _Windows:
    """Gates in clusters, each with the part of one core that could matter to it.

    Ground that is at least w wide has the area A within A/w of where it is entered, so a window
    that reaches so far decides as the whole core would.
    """

    def __init__(self, of: Footprints, spans: Spans, group: Ints, owner: Ints | None) -> None:
        self._of, room, graph = of, of.room, of.frontage.graph
        self._reach = of.frontage.access + room.width / 2 + SLACK
        self._margin = self._reach + room.width + room.area / max(room.width, 1e-3)
        k, gate = equal_pairs(spans.edge, of.gates.edge)
        low = np.clip(of.gates.low[gate], spans.low[k], spans.high[k])
        high = np.clip(of.gates.high[gate], low, spans.high[k])
        meet = (of.gates.low[gate] <= high + SLACK / 2) & (low - SLACK / 2 <= of.gates.high[gate])
        if owner is not None:
            meet &= of.cores.owner[of.core[gate]] == owner[group[k]]
        step = max(2 * self._reach, np.sqrt(room.area))
        number = meet * np.maximum(np.ceil((high - low) / step), 1).astype(int)
        pair, rank = expand(number)
        ends = (low[pair] + (high - low)[pair] * (rank + t) / number[pair] for t in (0, 1))
        self._gates = Spans(spans.edge[k[pair]], *ends)
        start, end = graph.stretches(self._gates)
        middle = room.conformal.project(of.frontage.linework.points((start + end) / 2))
        core = of.core[gate[pair]]

        box = shapely.bounds(of.cores.flat)
        self._large = (box[:, 2:] - box[:, :2]).max(axis=1) > 3 * self._margin
        cell = middle // (2 * self._margin) * self._large[core, None]
        keys = np.column_stack([group[k[pair]], core, cell.astype(int)])
        keys, window = np.unique(keys, axis=0, return_inverse=True)
        self.group, self._core, self._window = keys[:, 0], keys[:, 1], window.ravel()
        self.bound = np.zeros(len(keys))
        if room.sites.r.any() and len(keys):
            reach = (end - start) / 2 + of.frontage.access + SLACK
            np.maximum.at(self.bound, self._window, room.sites.bounds(middle, reach))
        self._flat, self._lines = np.full((2, len(keys)), None)
        self._line = np.full(len(core), None)

    def _open(self, chosen: Ints) -> None:
        """Draw some windows' gates and land, which most never need."""
        of, new = self._of, chosen[shapely.is_missing(self._lines[chosen])]
        own = np.flatnonzero(np.isin(self._window, new))
        own = own[np.argsort(self._window[own], kind="stable")]
        if not len(own):
            return
        ends = of.frontage.graph.stretches(self._gates[own])
        self._line[own] = flat_lines(of.frontage.linework, *ends)
        shapely.multilinestrings(self._line[own], indices=self._window[own], out=self._lines)
        self._flat[new] = of.cores.flat[self._core[new]]
        for core in np.unique(self._core[new][self._large[self._core[new]]]):
            some = new[self._core[new] == core]
            box = shapely.bounds(self._lines[some]) + self._margin * np.array([-1, -1, 1, 1])
            parts, k = overlaid(shapely.box(*box.T), of.cores.flat[[core]], inside=True)
            empty = np.full(len(some), shapely.Polygon())
            self._flat[some] = (
                shapely.multipolygons(parts, indices=k, out=empty) if len(k) else empty
            )

    def cleared(self, chosen: Ints, level: Floats) -> tuple[Objects, Ints]:
        """The parts of some windows that pass their levels, and the window of each."""
        self._open(chosen)
        parts, k = self._of.room.cleared(
            self._flat[chosen], level, self._lines[chosen], self._reach
        )
        order = np.argsort(chosen[k], kind="stable")
        return parts[order], chosen[k[order]]

    def search(self, tick: Callable[[], None]) -> tuple[GroupOptima, Objects, Ints]:
        """Each group's best gate, the part of a core that it serves, and that core."""
        groups, group = np.unique(self.group, return_inverse=True)
        low, high, live = np.zeros(len(groups)), np.zeros(len(groups)), np.ones(len(group), bool)
        np.maximum.at(high, group, self.bound)
        # Levels come down from the bound in widening steps, so that few windows are ever opened.
        step, nothing = high / 32, 1e-5 * high
        while (open_ := high - low > np.maximum(CLOSE * low, nothing)).any():
            tick()
            step, level = 2 * step, np.maximum((low + high) / 2, high - step)
            asked = np.flatnonzero(live & open_[group] & (self.bound >= level[group]))
            parts, window = self.cleared(asked, level[group[asked]])
            passed = np.bincount(group[window], minlength=len(groups)) > 0
            live[passed[group]], live[window] = False, True
            if len(parts):
                shapely.multipolygons(parts, indices=window, out=self._flat)
            low, high = np.where(passed, level, low), np.where(open_ & ~passed, level, high)
            step[passed] = np.inf
        live = np.flatnonzero(live)
        parts, window = self.cleared(live, np.zeros(len(live)))

        # Of the gates that serve equally good ground, take the one nearest to its middle.
        order = np.argsort(self._window, kind="stable")
        part, gate = equal_pairs(window, self._window[order])
        gate, middle = order[gate], shapely.centroid(parts)[part]
        line = self._line[gate]
        with np.errstate(invalid="ignore"):  # GEOS 3.11 warns of a gate with no length
            ways = [shapely.shortest_line(line, to) for to in (middle, parts[part])]
        spots = [shapely.get_point(way, 0) for way in ways]
        away = [shapely.distance(spot, parts[part]) for spot in spots]
        spot = np.where(away[0] <= self._reach - 2 * SLACK, *spots)
        too_far = np.maximum(np.min(away, axis=0) - self._reach + 2 * SLACK, 0)
        top = least_per_group(group[window[part]], too_far, shapely.distance(spot, middle))
        along = shapely.line_locate_point(line[top], spot[top])
        edge, start, end = self._gates[gate[top]].columns
        offset = start + (end - start) * along / np.maximum(shapely.length(line[top]), 1e-9)
        won = window[part[top]]
        found = GroupOptima(self.group[won], low[group[won]], edge, np.minimum(offset, end))
        return found, parts[part[top]], self._core[won]
