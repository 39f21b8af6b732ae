"""Polygon overlays on the conformal map, at a cost that grows with what actually overlaps."""

from collections.abc import Callable
from functools import partial

import numpy as np
import shapely

from ...arrays import Floats, Ints, Objects, run_starts
from ...heartbeat import beat
from ...network.geodesy.batches import rowwise
from ...network.geodesy.conformal import Conformal
from ...network.geodesy.shapes import POLYGON, single_parts
from ...solvers.dijkstra import components

SAG = 0.25
"""A buffer's arcs are drawn to within this many metres."""

NOTCH = 1.0
"""The buffer of a raster's cells may take this many metres more, between their corners."""

AT_ONCE = 20_000
"""So many buffers are drawn before they are merged, which takes far less memory."""


def polygon_parts(geometry: Objects) -> tuple[Objects, Ints]:
    parts, index = single_parts(geometry)
    solid = shapely.get_dimensions(parts) == POLYGON
    return parts[solid], index[solid]


def buffered(
    conformal: Conformal, flat: Objects, metres: Floats | float, *, outside: bool = False
) -> Objects:
    """With `outside`, the straight sides that stand for an arc keep outside it."""
    radius = metres * conformal.scale_at(flat)
    largest = np.abs(radius).max(initial=0)
    steps = int(np.clip(np.ceil(np.pi / 4 * np.sqrt(largest / (2 * SAG))), 8, 64))
    radius = radius / np.cos(np.pi / 4 / steps) if outside else radius
    grown, holed = flat.copy(), (radius > 0) & (shapely.get_num_interior_rings(flat) > 20)
    plain = (radius != 0) & ~holed
    grown[plain] = rowwise(partial(shapely.buffer, quad_segs=steps), flat[plain], radius[plain])
    for k in np.flatnonzero(holed):  # GEOS would walk all the shell for each hole
        shell, *holes = shapely.polygons(shapely.get_rings(flat[k]))
        grown[k] = shapely.buffer(shell, radius[k], quad_segs=steps)
        if len(holes := polygon_parts(shapely.buffer(holes, -radius[k], quad_segs=steps))[0]):
            grown[k] = shapely.difference(grown[k], shapely.multipolygons(holes))
    return grown


def without_notches(flat: Objects, metres: float) -> Objects:
    """Polygons whose buffers are at most `NOTCH` larger, and several times quicker to draw.

    The buffer of a raster's staircase crosses itself at every step. Across a notch of width c, it
    dips by c² / 8r.
    """
    rings, polygon = shapely.get_rings(shapely.normalize(flat), return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    before, after = (np.diff(xy @ [1, 1j], **{end: 0}) for end in ("prepend", "append"))
    inner = ~run_starts(ring) & ~np.roll(run_starts(ring), -1)
    inner &= shapely.get_num_coordinates(rings)[ring] > 5
    widest = min(np.sqrt(8 * metres * NOTCH), metres / 2)
    notch = inner & ((before.conj() * after).imag > 0) & (np.abs(before + after) <= widest)
    kept = ~notch | np.roll(notch, 1)
    return shapely.polygons(shapely.linearrings(xy[kept], indices=ring[kept]), indices=polygon)


def merged(geometry: Objects, predicate: str | None = None) -> Objects:
    """Polygons that do not overlap. Those whose boxes stand alone pass through untouched, or with
    a `predicate` all that meet no other."""
    parts = polygon_parts(geometry)[0]
    if not len(parts):
        return parts
    cluster = components(len(parts), *shapely.STRtree(parts).query(parts, predicate))
    size, order = np.bincount(cluster), np.argsort(cluster, kind="stable")
    first = np.cumsum(size) - size
    unions = parts[order[first]]
    for k in np.flatnonzero(size > 1):
        beat()
        unions[k] = shapely.union_all(parts[order[first[k] : first[k] + size[k]]])
    return polygon_parts(unions)[0]


def dissolved(conformal: Conformal, flat: Objects, metres: Floats, *, outside: bool) -> Objects:
    """`merged` buffers. In a town most add nothing to their neighbours', so a thin sample goes
    first, and what lies deep inside its buffers is never drawn."""
    done, reach = flat[:0], metres.max(initial=0)
    for side in (reach, reach / 4) if reach > 0 else ():
        cell = np.floor(shapely.bounds(flat)[:, :2] / side) @ [1, 1j]
        sample = np.unique(cell, return_index=True)[1]
        if len(flat) < 200 or 3 * len(sample) > 2 * len(flat):
            break
        grown = buffered(conformal, flat[sample], metres[sample], outside=outside)
        done, rest = merged(np.append(done, grown)), np.ones(len(flat), dtype=bool)
        deep = shapely.buffer(shapely.simplify(done, reach / 100), -1.03 * reach, quad_segs=4)
        rest[sample] = rest[shapely.STRtree(flat).query(deep, predicate="contains")[1]] = False
        flat, metres = flat[rest], metres[rest]
    return merged(np.append(done, buffered(conformal, flat, metres, outside=outside)))


def by_district(draw: Callable[[Ints], Objects], places: Floats) -> Objects:
    """What `draw` gives for some of the features at a time, `merged`."""

    def districts(chosen: Ints) -> list[Ints]:
        if len(chosen) <= AT_ONCE:
            return [chosen]
        order = chosen[np.argsort(places[chosen, np.ptp(places[chosen], axis=0).argmax()])]
        return [each for half in np.array_split(order, 2) for each in districts(half)]

    drawn = [draw(each) for each in districts(np.arange(len(places)))]
    return merged(np.concatenate(drawn), "intersects") if len(drawn) > 1 else drawn[0]


def cut_by(conformal: Conformal, land: Objects, lines: Objects, width: float) -> Objects:
    """Each piece of land without the strips along some lines."""
    piece, line = shapely.STRtree(lines).query(land, predicate="dwithin", distance=width)
    cut, own = np.unique(piece, return_inverse=True)
    land = land.copy()
    if len(cut):
        strips = buffered(conformal, shapely.multilinestrings(lines[line], indices=own), width / 2)
        land[cut] = rowwise(shapely.difference, land[cut], strips)
    return land


def overlapping(pieces: Objects) -> tuple[Ints, Ints]:
    """The pairs that share more than a sliver along their borders, each both ways."""
    box, (one, other) = shapely.bounds(pieces), shapely.STRtree(pieces).query(pieces)
    sides = np.minimum(box[one, 2:], box[other, 2:]) - np.maximum(box[one, :2], box[other, :2])
    unsure = (one < other) & (sides.min(axis=1) > 2)
    one, other, inner = one[unsure], other[unsure], pieces.copy()
    first = np.unique(one)
    inner[first] = shapely.buffer(pieces[first], -2, quad_segs=1)
    shapely.prepare(inner[first])
    meet = shapely.intersects(inner[one], pieces[other])
    return np.append(one[meet], other[meet]), np.append(other[meet], one[meet])


def overlaid(land: Objects, zone: Objects, *, inside: bool) -> tuple[Objects, Ints]:
    """The polygons that pieces of land have inside or outside some others, which must not overlap,
    and in order the piece of each.

    Many pieces are halved by their place, and each half gets only its part of the zone.
    """
    beat()
    if not len(land):
        return polygon_parts(land)
    box, zone_box = shapely.bounds(land), shapely.bounds(zone)
    low, high = box[:, :2].min(axis=0) - 1, box[:, 2:].max(axis=0) + 1
    near = ((zone_box[:, :2] < high) & (zone_box[:, 2:] > low)).all(axis=1)
    zone, zone_box = zone[near], zone_box[near]
    if not len(zone):
        return polygon_parts(land[:0] if inside else land)
    corners = shapely.get_num_coordinates(zone)
    if len(land) == 1 or len(land) * corners.sum() < 20_000:
        whole = shapely.multipolygons(zone)
        shapely.prepare(whole)
        covered = shapely.contains_properly(whole, land)
        cut = ~covered & shapely.intersects(whole, land)
        result = np.where(covered == inside, land, np.array(None))
        result[cut] = (shapely.intersection if inside else shapely.difference)(land[cut], whole)
        return polygon_parts(result)
    beyond = (corners > 100) & ((zone_box[:, :2] < low) | (zone_box[:, 2:] > high)).any(axis=1)
    clipped = polygon_parts(shapely.intersection(zone[beyond], shapely.box(*low, *high)))[0]
    zone, axis = np.concatenate([zone[~beyond], clipped]), (high - low).argmax()
    halves = np.array_split(np.argsort(box[:, axis] + box[:, axis + 2]), 2)
    (one, i), (other, k) = (overlaid(land[half], zone, inside=inside) for half in halves)
    order = np.argsort(piece := np.append(halves[0][i], halves[1][k]), kind="stable")
    return np.append(one, other)[order], piece[order]
