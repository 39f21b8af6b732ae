"""Attach shapes to the network."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints, least_per_group, run_starts
from ..solvers.spans import Spans
from .geodesy import earth
from .geodesy.batches import batches
from .geodesy.index import SegmentIndex
from .geodesy.shapes import POINT, Shapes
from .linework import Linework
from .zones import near, near_each, near_outline

TOUCH = 1e-6
"""A line or polygon that comes within this many metres of the network lies on it."""

OFF_NETWORK = 5000.0
"""A part farther than this many metres from the network is not on it."""

DETOUR = 1000.0
"""A part counts from a line that only passes by if all others are this much farther, in metres."""

PARALLEL = 1e-3
"""Points of an outline are equally near the network if they differ by less than this."""

RUN = 100.0
"""An outline is looked up in runs of about this many metres, which most houses make one of."""

CROWD = 2000
"""Of so many features that are alike, those in the midst of others get no anchors by reach."""


@dataclass(frozen=True, eq=False)
class Anchors:
    """The positions from which features count, and how far each had to move.

    A part that stands clear of the network has an anchor where it is nearest. A line or polygon
    that meets the network has anchors at both ends of every stretch that it covers.
    """

    feature: Ints
    position: Floats
    moved: Floats
    covered: Spans
    """The covered stretches, as spans whose "edge" is the feature and whose ends are positions."""
    by_reach: Bools
    """Whether an anchor is there only because of its feature's reach."""
    crowded: Floats
    """The reach of each feature that may lack some of those anchors, and 0 for the others."""

    @property
    def added(self) -> Floats:
        """The straight way to each anchor, where it is so long that it counts as distance."""
        return np.where((self.moved > OFF_NETWORK) & ~self.by_reach, self.moved, 0.0)

    def nearest(self) -> Ints:
        """Each feature's anchor that moved least."""
        return least_per_group(self.feature, self.moved, self.position)


def snap(
    linework: Linework,
    shapes: Shapes,
    reach: Floats,
    passing: Bools | None = None,
    kind: Floats | None = None,
) -> Anchors:
    """Anchor every part of every feature. A feature also covers the lines within its `reach`.

    `passing` marks the segments that only pass by, as motorways and tunnels do. Features of one
    `kind`, unless that is 0, can stand for one another on the lines that several of them cover.
    """
    touched = Spans.whole(np.empty(0))
    if (shapes.dimension > POINT).any():
        overlap = near(linework, shapes, np.full(shapes.count, TOUCH))
        touched = Spans(overlap.part, overlap.start, overlap.end)
        touched = touched[shapes.dimension[overlap.part] > POINT]
    clear = np.bincount(touched.edge, minlength=len(shapes.parts)) == 0
    part, position, moved = nearest_approach(linework, linework.index, shapes, clear)
    met = covered = replace(touched, edge=shapes.feature[touched.edge]).merged()
    if passing is not None:
        touched, part, position, moved = _by_open_lines(
            linework, shapes, passing, touched.merged(), (part, position, moved)
        )
        met = replace(touched, edge=shapes.feature[touched.edge]).merged()
    feature = np.concatenate([shapes.feature[part], met.edge, met.edge], dtype=np.int32)
    position = np.concatenate([position, met.low, met.high])
    moved = np.concatenate([moved, np.zeros(2 * len(met))])
    crowded = np.zeros(shapes.count)
    if not reach.any():
        return Anchors(feature, position, moved, covered, np.zeros(len(moved), bool), crowded)
    stretches = []
    if kind is not None:
        nearest = moved[least_per_group(feature, moved)]
        kind = kind * (reach > 0) * (nearest <= np.minimum(reach, OFF_NETWORK))
        kinds, number = np.unique(kind[kind > 0], return_counts=True)
        for each in kinds[number >= CROWD]:
            crowded += (own := reach * (kind == each))
            stretches.append(surroundings(linework, shapes, own, each=False))
    round_about = Spans.joined([*stretches, surroundings(linework, shapes, reach - crowded)])
    more = np.tile(round_about.edge, 2)
    return Anchors(
        np.concatenate([feature, more]),
        np.concatenate([position, round_about.low, round_about.high]),
        np.concatenate([moved, reach[more]]),
        Spans.joined([covered, round_about]).merged(),
        np.arange(len(moved) + len(more)) >= len(moved),
        crowded,
    )


def surroundings(linework: Linework, shapes: Shapes, radius: Floats, *, each: bool = True) -> Spans:
    """For each feature with a radius, the stretches that close to its outline, as in `Anchors`.

    Stretches that are near several features are given for `each` of them, or for at least one.
    """
    chosen = np.flatnonzero(radius)
    some = shapes.subset(radius > 0)
    overlap = (near_each if each else near_outline)(linework, some, radius[chosen])
    return Spans(chosen[some.feature[overlap.part]], overlap.start, overlap.end).merged()


def only_passing(linework: Linework, passing: Bools, low: Floats, high: Floats) -> Bools:
    """Which stretches lie on `passing` segments from end to end."""
    others = np.append(0, np.cumsum(~passing))
    return others[linework.segment_at(high) + 1] == others[linework.segment_at(low)]


def _by_open_lines(
    linework: Linework,
    shapes: Shapes,
    passing: Bools,
    touched: Spans,
    approach: tuple[Ints, Floats, Floats],
) -> tuple[Spans, Ints, Floats, Floats]:
    """What the parts touch and where they are nearest, without the passing lines where possible."""
    part, position, moved = approach
    shut = only_passing(linework, passing, touched.low, touched.high)
    away = passing[linework.segment_at(position)]
    served, least = np.zeros(len(shapes.parts), dtype=bool), np.zeros(len(shapes.parts))
    served[touched.edge[~shut]] = served[part[~away]] = True
    least[part], more = moved, (part[:0], position[:0], moved[:0])
    if not served.all() and len(others := _open_lines(linework, shapes, passing, ~served, least)):
        index = SegmentIndex(linework.xyz, None, None, np.diff(linework.position), others)
        other, there, far = nearest_approach(linework, index, shapes, ~served)
        close = far <= least[other] + DETOUR
        more, served[other[close]] = (other[close], there[close], far[close]), True
    kept = ~(away & served[part])
    part, position, moved = (np.append(a[kept], b) for a, b in zip(approach, more, strict=True))
    return touched[~(shut & served[touched.edge])], part, position, moved


def _open_lines(
    linework: Linework, shapes: Shapes, passing: Bools, chosen: Bools, least: Floats
) -> Ints:
    """The segments that do not only pass by. For a few parts, just those that could be in reach."""
    side = np.flatnonzero(chosen[shapes.part])
    if 5000 * len(side) > len(passing):
        return linework.segments[~passing[linework.segments]]
    reach = least[shapes.part[side]] + DETOUR + earth.distance(*shapes.ends(side))
    segment = np.unique(linework.index.within(shapes.xyz[shapes.a[side]], reach)[1].segment)
    return segment[~passing[segment]]


def nearest_approach(
    linework: Linework, index: SegmentIndex, shapes: Shapes, chosen: Bools
) -> tuple[Ints, Floats, Floats]:
    """For the `chosen` parts: the nearest position on the segments of an index, and its distance.

    Two segments that do not cross are nearest at an end of one of them. So try both ways round, for
    the sides and segments that could beat the best of a few corners.
    """
    runs = shapes.runs(RUN)
    runs = runs[chosen[shapes.part[runs.first]]]
    part, hits = shapes.part[runs.first], index.nearest(shapes.xyz[shapes.a[runs.first]])
    found = [(part, linework.position_on(hits.segment, hits.fraction), hits.cost)]
    least = np.full(len(shapes.parts), np.inf)
    np.minimum.at(least, part, hits.cost)

    reach = least[part] + runs.size + PARALLEL
    hopeful = np.flatnonzero((shapes.dimension[part] > POINT) & (hits.cost - runs.size <= reach))
    run, hits = index.within(runs.middle[hopeful], reach[hopeful])
    for batch in batches(len(run)):
        k, side = runs.sides(hopeful[run[batch]])
        found += _at_the_ends(linework, shapes, hits.segment[batch][k], side, least)

    part, position, moved = (np.concatenate(column) for column in zip(*found, strict=True))
    best = least_per_group(part, moved, position)
    # A side that runs along the road is nearest all the way, so both of its ends count.
    least[part[best]] = moved[best]
    tied = np.flatnonzero((moved <= least[part] + PARALLEL) & (shapes.dimension[part] > POINT))
    best = np.union1d(best, tied)
    best = best[np.lexsort((moved[best], position[best], part[best]))]
    best = best[run_starts(part[best], position[best])]
    return part[best], position[best], moved[best]


def _at_the_ends(
    linework: Linework, shapes: Shapes, segment: Ints, side: Ints, least: Floats
) -> Iterator[tuple[Ints, Floats, Floats]]:
    """For pairs of a segment and a side: the part, position and distance at each of the four ends,
    if that is as near as the `least` known."""
    part, ends = shapes.part[side], shapes.ends(side)
    own = linework.xyz.take(segment, axis=0), linework.xyz.take(segment + 1, axis=0)
    feet = [earth.foot(end, *own) for end in ends]
    feet += [(np.full(len(side), k), earth.foot(end, *ends)[1]) for k, end in enumerate(own)]
    for fraction, away in feet:
        k = np.flatnonzero(away <= least[part] + PARALLEL)
        yield part[k], linework.position_on(segment[k], fraction[k]), away[k]
