"""The land that a study starts from, and what the rules leave of it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely

from ...arrays import Bools, Floats, Ints, Objects, least_per_group, run_starts
from ...errors import InputError
from ...journal import Finding, Journal
from ...layers.layer import Layer, as_text, find_field
from ...layers.line_classes import unsuitable
from ...network.geodesy.batches import rowwise
from ...network.geodesy.conformal import Conformal
from ...network.graph import Graph
from ...network.linework import Linework
from ...solvers.spans import Spans
from ...wording import metres
from ..definition.inputs import LandInput
from ..loading import LoadedStudy
from ..prepare.build import BuiltNetwork
from ..prepare.placing import located, note_repairs, only_areas, shapes_of
from ..rules.rule import Rule, Zone
from .gates import flat_lines
from .overlay import (
    buffered,
    by_district,
    cut_by,
    dissolved,
    merged,
    overlaid,
    overlapping,
    polygon_parts,
    without_notches,
)

TOUCH = 0.05
"""Borders that are drawn this many metres to either side of one line are the same border."""


@dataclass(frozen=True, eq=False)
class Land:
    """Connected pieces on the `conformal` map, each from a row of the `source` if any."""

    conformal: Conformal
    pieces: Objects
    row: Ints
    source: Layer | None
    stacked: Ints = field(default_factory=lambda: np.arange(0))
    """The rows that share ground with another."""

    @cached_property
    def each_hectares(self) -> Floats:
        return self.conformal.area(self.pieces) / 1e4

    @property
    def hectares(self) -> float:
        """Ground counts once."""
        shared = np.isin(self.row, self.stacked)
        pieces = np.append(self.pieces[~shared], merged(self.pieces[shared]))
        return float(self.conformal.area(pieces).sum()) / 1e4

    def subset(self, chosen: Bools | Ints) -> "Land":
        return replace(self, pieces=self.pieces[chosen], row=self.row[chosen])

    def reshaped(self, geometry: Objects) -> "Land":
        """With each piece replaced by the polygons of a geometry."""
        pieces, index = polygon_parts(geometry)
        return replace(self, pieces=pieces, row=self.row[index])

    def cut(self, polygons: Objects, *, inside: bool) -> "Land":
        pieces, index = overlaid(self.pieces, polygons, inside=inside)
        return replace(self, pieces=pieces, row=self.row[index])


def narrow_strip(table: LandInput) -> Finding | None:
    """The complaint, if the strip along one line is too narrow for a plot."""
    strip, plot = 2 * table.access, table.min_width or 0
    return Finding.of("narrow-strip", strip=strip, plot=plot) if plot > strip else None


def land_of(
    loaded: LoadedStudy, table: LandInput, graph: Graph, candidates: Spans, journal: Journal
) -> Land:
    """The features in the network's neighbourhood, or else the strip along the candidate lines, or
    for a footprint all the ground."""
    linework = loaded.built.linework
    conformal = linework.conformal
    if table not in loaded.layers and table.footprint:
        box = shapely.box(*(linework.bounds + table.farthest * np.array([-1, -1, 1, 1])))
        return Land(conformal, np.array([box]), np.zeros(1, int), None)
    if table not in loaded.layers:
        if narrow := narrow_strip(table):
            journal.findings.append(narrow)
        strip = _strip(linework, graph, candidates, table.access)
        return Land(conformal, strip, np.zeros(len(strip), int), None)
    layer = located(loaded.built, loaded.layers[table], journal, "land", table.access)
    layer = only_areas(layer, "land must be polygons", journal)
    broken = note_repairs(layer, journal)
    shapes = shapes_of(layer)
    parts, row = conformal.flat(shapes.parts), shapes.feature
    for k in np.flatnonzero(broken):  # parts that overlap or share a side are one piece
        own = np.flatnonzero(row == k)
        parts[own] = [shapely.union_all(shapely.make_valid(parts[own])), *[None] * (len(own) - 1)]
    near = shapely.box(*(linework.bounds + 1.01 * table.access * np.array([-1, -1, 1, 1])))
    land = Land(conformal, parts, row, layer).subset(
        shapely.intersects(shapely.envelope(parts), near)
    )
    if not len(land.pieces):
        raise InputError(
            f"{layer.name} has no land within {metres(table.access)} of the network. Check that it "
            "is the right file, and its CRS."
        )
    land = land.reshaped(_valid(land.pieces))
    if table.merge:
        return joined_up(land)
    land = replace(land, stacked=np.unique(land.row[overlapping(land.pieces)[0]]))
    if len(land.stacked):
        shared = conformal.area(land.pieces).sum() / 1e4 - land.hectares
        stacked = np.isin(np.arange(len(layer)), land.stacked)
        journal.findings.extend(layer.about("overlapping-land", stacked, shared=shared))
    return land


def joined_up(land: Land) -> Land:
    """Pieces that touch, or all but, as one. Each has the row of the largest that went into it."""
    grown = merged(shapely.buffer(land.pieces, TOUCH, join_style="mitre"))
    pieces = polygon_parts(shapely.buffer(grown, -TOUCH, join_style="mitre"))[0]
    spots = shapely.point_on_surface(land.pieces)
    piece, own = shapely.STRtree(spots).query(pieces, predicate="intersects")
    top = least_per_group(piece, -shapely.area(land.pieces[own]))
    return replace(land, pieces=pieces[piece[top]], row=land.row[own[top]])


def off_the_lines(land: Land, built: BuiltNetwork, width: float) -> Land:
    """Every line cuts the land, whether it is in use or not, unless it is in a tunnel."""
    linework, tunnel = built.linework, np.zeros(len(built.described), dtype=bool)
    if name := find_field(list(built.described.columns), "tunnel"):
        kinds, row = np.unique(as_text(built.described.columns[name]), return_inverse=True)
        tunnel = np.array([unsuitable(name, each) is not None for each in kinds])[row]
    segment = np.flatnonzero((linework.origin >= 0) & built.rows.any(~tunnel)[linework.origin])
    first = run_starts(segment - np.arange(len(segment)))
    if not (len(segment) and len(land.pieces)):
        return land
    ends = linework.position[segment[first]], linework.position[segment[np.roll(first, -1)] + 1]
    return land.reshaped(cut_by(land.conformal, land.pieces, flat_lines(linework, *ends), width))


def _strip(linework: Linework, graph: Graph, lines: Spans, access: float) -> Objects:
    flat = flat_lines(linework, *graph.stretches(lines))
    whole = shapely.union_all(buffered(linework.conformal, flat, access))
    return polygon_parts(np.array([whole]))[0]


def _valid(flat: Objects) -> Objects:
    """A polygon that touches itself may come to cross itself when it is projected."""
    broken, flat = ~shapely.is_valid(flat), flat.copy()
    flat[broken] = shapely.make_valid(flat[broken])
    return flat


def apply_rules(land: Land, rules: list[Rule], tick: Callable[[], None]) -> tuple[Land, list[Rule]]:
    """The land that is left, and the rules with the hectares that each removes."""
    left, measured = land, []
    for rule in rules:
        tick()
        if rule.zone and rule.takes_land:
            rule, left = _applied(rule, rule.zone, land, left)
        measured.append(rule)
    return left, measured


def _applied(rule: Rule, zone: Zone, land: Land, left: Land) -> tuple[Rule, Land]:
    polygons, inside = _polygons(land.conformal, zone), zone.keeps_inside
    after = left.cut(polygons, inside=inside)
    alone = more = left.hectares - after.hectares
    if left is not land:
        covered = _covered(land, polygons)
        alone = land.hectares - covered if inside else covered
    return replace(rule, land=(alone, more)), after


def _covered(land: Land, polygons: Objects) -> float:
    """The hectares of land under some polygons. Most houses lie on one piece, with no overlay."""
    whole = np.unique(shapely.STRtree(polygons).query(land.pieces, "contains_properly")[1])
    cut = land.cut(np.delete(polygons, whole), inside=True)
    return float(land.conformal.area(polygons[whole]).sum()) / 1e4 + cut.hectares


def _polygons(conformal: Conformal, zone: Zone) -> Objects:
    parts, radius = zone.shapes.parts, zone.radius[zone.shapes.feature]
    if not radius.any():  # outlines seldom overlap, but their boxes do
        flat = _valid(conformal.flat(parts))
        return polygon_parts(flat)[0] if zone.cells else merged(flat, "intersects")
    outside = not zone.keeps_inside or radius.max() <= 0

    def draw(chosen: Ints) -> Objects:
        flat, own = _valid(conformal.flat(parts[chosen])), radius[chosen]
        if zone.cells:
            flat = without_notches(polygon_parts(flat)[0], radius[0])
            own = np.full(len(flat), radius[0])
        return dissolved(conformal, flat, own, outside=outside)

    return by_district(draw, shapely.bounds(parts)[:, :2])


def wide_enough(land: Land, width: float) -> Land:
    """Without the parts that a circle of this diameter cannot reach."""
    cores = buffered(land.conformal, land.pieces, -width / 2 * (1 - 1e-6))
    return land.reshaped(
        rowwise(shapely.intersection, buffered(land.conformal, cores, width / 2), land.pieces)
    )
