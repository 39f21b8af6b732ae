"""The stretches of a network that lie in or near shapes.

No buffer polygon is ever drawn. Each segment is cut exactly where its distance from an outline
equals the radius, so an optimum on a zone's border is not inside the zone.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ..arrays import Bools, Columns, Floats, Ints, expand, run_starts
from ..solvers.spans import Spans
from .geodesy import earth
from .geodesy.batches import in_parallel
from .geodesy.shapes import Runs, Shapes, SizedShapes
from .linework import Linework

MARGIN = 1e-3
"""A zone keeps the facility this many metres clear of its border, to be safe from rounding."""


@dataclass(frozen=True, eq=False)
class Overlap(Columns):
    """Stretches of the network, which may overlap, each with the part of a shape that causes it."""

    start: Floats
    end: Floats
    part: Ints


def near(linework: Linework, shapes: Shapes, radius: Floats) -> Overlap:
    """The stretches inside a feature or within its `radius` of it."""
    outline = near_outline(linework, shapes, radius)
    return Overlap.joined([outline, enclosed(linework, shapes, outline)])


def inside(linework: Linework, shapes: Shapes, depth: Floats) -> Overlap:
    """The stretches inside a polygon, by more than its `depth` and `MARGIN`."""
    return enclosed(linework, shapes, near_outline(linework, shapes, depth + MARGIN))


def near_outline(linework: Linework, shapes: Shapes, radius: Floats) -> Overlap:
    """The stretches within a feature's `radius` of its outline.

    Distance less radius changes by at most a metre per metre along the network. Its value at the
    middle therefore settles most edges whole, and then most segments of the others.
    """
    if np.pi * (radius[shapes.owner] ** 2).sum() < linework.width**2 / 4:
        return near_each(linework, shapes, radius)
    sized, graph = SizedShapes(shapes, radius), linework.graph
    covered, unsure = _settle(linework, sized, graph.start, graph.end)
    first = np.searchsorted(linework.position, graph.start[unsure], side="right") - 1
    last = np.searchsorted(linework.position, graph.end[unsure])
    owner, rank = expand(np.maximum(last - first, 0))
    segment = first[owner] + rank
    start, end = linework.position[segment], linework.position[segment + 1]
    more, unsure = _settle(linework, sized, start, end)
    segment, start, end = segment[unsure], start[unsure], end[unsure]

    middle, half = linework.points((start + end) / 2), (end - start) / 2

    def cut(pairs: tuple[Ints, Ints]) -> Overlap:
        own, side = segment[pairs[0]], pairs[1]
        whole, rest = _in_circles(linework, shapes, radius, own, side)
        return Overlap.joined([whole, _cut(linework, shapes, radius, own[rest], side[rest])])

    found = (index.around(middle, largest + half) for largest, index in sized.classes)
    cuts = in_parallel(cut, chain.from_iterable(found))
    return Overlap.joined([covered, more, *cuts])


def near_each(linework: Linework, shapes: Shapes, radius: Floats) -> Overlap:
    """`near_outline`, with a stretch for every part that it is near. It looks only round the
    shapes, which is quicker if they sweep little ground."""
    runs, reach = _runs(shapes, radius)
    farthest = 1.001 * reach + runs.size + 0.01

    def cut(pairs: tuple[Ints, Ints]) -> Overlap:
        run, segment = pairs
        whole, rest = _in_circles(linework, shapes, radius, segment, runs.first[run])
        away = earth.foot(runs.middle[run[rest]], *linework.index.ends(segment[rest]))[1]
        rest = rest[away <= farthest[run[rest]]]
        k, side = runs.sides(run[rest])
        return Overlap.joined([whole, _cut(linework, shapes, radius, segment[rest[k]], side)])

    return Overlap.joined(in_parallel(cut, linework.index.around(runs.middle, farthest)))


def least_near(
    linework: Linework, shapes: Shapes, radius: Floats, cost: Callable[[Floats], Floats]
) -> Floats:
    """For each feature, the least `cost` of the ends of its stretches in `near_each`.

    The cost of a position must change by at most 1 in a metre. Few segments then need to be cut.
    """
    (runs, reach), at = _runs(shapes, radius), cost(linework.position)
    low = np.minimum(at[:-1], at[1:]) - np.diff(linework.position)
    owner, least = shapes.owner[runs.first], np.full(shapes.count, np.inf)
    sure = (0.999 * np.clip(reach - runs.size, 0, 1e5)) ** 2
    for run, segment in linework.index.around(runs.middle, reach + runs.size):
        step = linework.xyz.take(segment, axis=0) - runs.middle.take(run, axis=0)
        k = np.flatnonzero(earth.dot(step, step) < sure[run])
        np.minimum.at(least, owner[run[k]], at[segment[k]])
        hopeful = np.flatnonzero(low[segment] < least[owner[run]])
        k, side = runs.sides(run[hopeful])
        cut = _cut(linework, shapes, radius, segment[hopeful[k]], side)
        np.minimum.at(least, shapes.feature[cut.part], np.minimum(cost(cut.start), cost(cut.end)))
    return least


def _runs(shapes: Shapes, radius: Floats) -> tuple[Runs, Floats]:
    runs = shapes.runs(np.maximum(radius, 30)[shapes.owner])
    return runs, radius[shapes.owner[runs.first]]


def _in_circles(
    linework: Linework, shapes: Shapes, radius: Floats, segment: Ints, side: Ints
) -> tuple[Overlap, Ints]:
    """A segment in the circle round one corner of a part needs no look at the part's other sides.
    Gives those, and the pairs of a segment and a side that are left."""
    if radius.max(initial=0) < 1:  # such circles hold next to nothing
        return Overlap(np.empty(0), np.empty(0), shapes.part[:0]), np.arange(len(side))
    part = shapes.part[side]
    reach, corner = radius[shapes.feature[part]], shapes.xyz.take(shapes.a[side], axis=0)
    pair, in_circle = segment.astype(np.int64) * len(shapes.parts) + part, reach < 1e5
    for end in (segment, segment + 1):
        step = linework.xyz.take(end, axis=0) - corner
        in_circle &= earth.dot(step, step) < (0.999 * reach) ** 2
    settled, rest = np.sort(pair[in_circle]), np.flatnonzero(~in_circle)
    settled = settled[run_starts(settled)]
    own, of = np.divmod(settled, max(len(shapes.parts), 1))
    rest = rest[np.append(settled, -1)[np.searchsorted(settled, pair[rest])] != pair[rest]]
    return Overlap(linework.position[own], linework.position[own + 1], of), rest


def _cut(
    linework: Linework, shapes: Shapes, radius: Floats, segment: Ints, outline: Ints
) -> Overlap:
    """For pairs of a segment and a piece of outline, the part of the one that is near the other."""
    part = shapes.part[outline]
    reach = radius[shapes.feature[part]]
    tail, head = linework.xyz.take(segment, axis=0), linework.xyz.take(segment + 1, axis=0)
    a, b = shapes.ends(outline)
    close = np.flatnonzero(~_aside(a, b, tail, head, reach))
    segment, part, reach = segment[close], part[close], reach[close]
    tail, head, a, b = (each.take(close, axis=0) for each in (tail, head, a, b))

    start, end = linework.position[segment], linework.position[segment + 1]
    middle, half = earth.between(tail, head, np.full(len(tail), 0.5)), (end - start) / 2
    ahead, point = earth.unit(head - tail), half < 1e-6
    # A link across a crossing has no length, and so no direction. Any level one will do.
    ahead[point] = earth.unit(np.cross(earth.up(middle[point]), (a - tail)[point]))
    left = np.cross(earth.up(middle), ahead)
    a, b = _flat(a, middle, ahead, left), _flat(b, middle, ahead, left)
    low, high = _capsule_on_axis(a, b, reach)
    hit = (low < half) & (high > -half)
    low = np.where(low <= -half, start, np.minimum(start + half + low, end))
    high = np.where(high >= half, end, np.maximum(end - half + high, start))
    return Overlap(low[hit], high[hit], part[hit])


def _aside(a: Floats, b: Floats, tail: Floats, head: Floats, reach: Floats) -> Bools:
    """Whether a and b are on one side of the line through tail and head, and well beyond reach."""
    normal = np.cross(tail, head - tail)
    limit = (reach + 0.01) * np.sqrt(earth.dot(normal, normal))
    one, other = earth.dot(a - tail, normal), earth.dot(b - tail, normal)
    return (np.minimum(one, other) > limit) | (np.maximum(one, other) < -limit)


def _settle(
    linework: Linework, sized: SizedShapes, start: Floats, end: Floats
) -> tuple[Overlap, Ints]:
    """The stretches that one shape covers whole, and the indices of those that are undecided."""
    hits = sized.cheapest(linework.points((start + end) / 2), np.subtract)
    half = (end - start) / 2 + 1e-4
    covered = hits.cost < -half
    whole = Overlap(start[covered], end[covered], sized.shapes.part[hits.segment[covered]])
    return whole, np.flatnonzero(np.abs(hits.cost) <= half)


def enclosed(
    linework: Linework, shapes: Shapes, outline: Overlap, *, every_gap: bool = False
) -> Overlap:
    """What lies in a polygon, of the stretches that keep clear of every outline. With `every_gap`,
    also of those that are near only to other polygons' outlines."""
    graph = linework.graph
    if every_gap:
        own = Spans(outline.part, outline.start, outline.end).merged()
        graph = graph.split(np.append(own.low, own.high))[0]
        start, end = graph.start, graph.end
    else:
        clear = Spans.whole(graph.length).without(graph.spans(outline.start, outline.end)).solid()
        start, end = graph.stretches(clear)
    stretch, part = shapes.containing(linework.points((start + end) / 2))
    return Overlap(start[stretch], end[stretch], part)


def _flat(xyz: Floats, centre: Floats, ahead: Floats, left: Floats) -> Floats:
    """Azimuthal equidistant coordinates round each centre, with x along `ahead`."""
    step = xyz - centre
    bearing = earth.unit(np.column_stack([earth.dot(step, ahead), earth.dot(step, left)]))
    return bearing * earth.distance(centre, xyz)[:, None]


def _capsule_on_axis(a: Floats, b: Floats, radius: Floats) -> tuple[Floats, Floats]:
    """The interval of the x axis within `radius` of segment a–b; (inf, −inf) if there is none.

    The capsule is convex, so the interval ends where the axis meets an end's circle or a side.
    """
    meetings = []
    for x, y in (a.T, b.T):
        reach = np.sqrt(np.where(np.abs(y) <= radius, (radius - y) * (radius + y), np.nan))
        meetings += [x - reach, x + reach]
    across = earth.unit((b - a)[:, ::-1] * [1, -1]) * radius[:, None]
    for side in (across, -across):
        (x0, y0), (x1, y1) = (a + side).T, (b + side).T
        crosses = (y0 * y1 <= 0) & (y0 != y1)
        meetings.append(x0 + (x1 - x0) * y0 / np.where(crosses, y0 - y1, np.nan))
    return np.fmin.reduce(meetings, initial=np.inf), np.fmax.reduce(meetings, initial=-np.inf)
