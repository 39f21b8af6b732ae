"""Find segments near points, anywhere on the Earth."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints, expand, run_starts
from . import earth
from .batches import BATCH, batches, in_parallel, rowwise

Cost = Callable[[Floats, Ints | None], Floats]
"""The cost of segments at given distances, rising with distance; with None, the least possible."""


def kd_tree(points: Floats) -> cKDTree:
    leaf = 32 if len(points) < 10**6 else 64  # larger leaves take less memory
    return cKDTree(points, leafsize=leaf, balanced_tree=False, compact_nodes=False)


def close_pairs(points: Floats, reach: float) -> Ints:
    """The pairs of points within `reach` of each other, if few points have such a neighbour.

    A sort is far cheaper than a tree, and rules out most points. Seen from above, two close points
    share a strip in one of two staggered sets of strips, and along it no wide gap parts them.
    """
    plane, crowded = earth.Plane.round(points), np.zeros(len(points), dtype=bool)
    side = 1.01 * max(reach, 0.01)
    flat = (earth.dot(points, axis) for axis in plane.axes[:2])
    east, north = (np.floor(each / side).astype(np.int64) for each in flat)
    for shift in (0, 1):
        cell = (east + shift) // 2 * 2**32 + north
        order = np.argsort(cell)
        k = np.flatnonzero(np.diff(cell[order]) <= 1)
        crowded[order[k]] = crowded[order[k + 1]] = True
    chosen = np.flatnonzero(crowded)
    return chosen[kd_tree(points[chosen]).query_pairs(reach, output_type="ndarray")]


@dataclass(frozen=True, eq=False)
class Hits:
    """For each point: a segment, the fraction along it that is nearest, and its cost."""

    segment: Ints
    fraction: Floats
    cost: Floats

    @classmethod
    def none(cls, n: int) -> "Hits":
        return cls(np.full(n, -1), np.zeros(n), np.full(n, np.inf))


class SegmentIndex:
    """The segments ``xyz[a[k]]`` to ``xyz[b[k]]`` for k in `chosen`. They may have no length.
    With no a and b, segment k joins the points k and k + 1.

    A k-d tree holds the middles of their pieces. Every point of a segment is within `slack` of
    one, which turns the tree's answers about middles into exact answers about segments. A short
    piece has some of that to `spare`, in 255ths.
    """

    def __init__(
        self, xyz: Floats, a: Ints | None, b: Ints | None, length: Floats, chosen: Ints
    ) -> None:
        self._xyz, self._a, self._b, self._count = xyz, a, b, len(length)
        self._segment, fraction, self._slack, self._spare = _pieces(length[chosen], chosen)
        middles = rowwise(lambda k, at: earth.between(*self.ends(k), at), self._segment, fraction)
        del fraction
        self._tree = kd_tree(middles)

    def ends(self, segment: Ints) -> tuple[Floats, Floats]:
        a = segment if self._a is None else self._a[segment]
        b = segment + 1 if self._b is None else self._b[segment]
        return self._xyz.take(a, axis=0), self._xyz.take(b, axis=0)

    def nearby(self, points: Floats) -> Hits:
        """A segment near each point, at a tenth of the work of `nearest`."""
        segment = self._segment[rowwise(lambda xyz: self._tree.query(xyz, eps=0.5)[1], points)]
        return Hits(segment, *earth.foot(points, *self.ends(segment)))

    def nearest(self, points: Floats) -> Hits:
        """The nearest segment to each point. The cost is the distance."""
        hits = Hits.none(len(points))
        self.improve(hits, points, lambda distance, _: distance)
        return hits

    def improve(self, hits: Hits, points: Floats, cost: Cost) -> None:
        """Replace each hit for which this index has a cheaper segment."""
        pending, wanted = np.arange(len(points)), 2
        while len(pending):
            wanted = min(wanted, self._tree.n)
            parts = (pending[part] for part in batches(len(pending), 1 + BATCH // wanted))
            unsure = list(in_parallel(partial(self._try, hits, points, cost, wanted), parts))
            pending = np.concatenate(unsure) if wanted < self._tree.n else pending[:0]
            wanted *= 4

    def _try(self, hits: Hits, points: Floats, cost: Cost, wanted: int, part: Ints) -> Ints:
        """Try the nearest few pieces for some points. Returns those that need more."""
        away, piece = self._tree.query(points[part], k=range(1, wanted + 1))
        # The tree measures chords. From far away, all of them need the same correction.
        arc = earth.distance(self._tree.data[piece[:, 0]], points[part])
        bend = np.maximum(arc / np.maximum(away[:, 0], 1.0), 1.0)
        least = cost(away * bend[:, None] - self._slack, None)
        useful = least[:, 0] < hits.cost[part]
        part, least = part[useful], least[useful]
        segment = np.sort(self._segment[piece[useful]], axis=1)  # ties go to the first
        fraction, distance = earth.foot(points[part, None], *self.ends(segment))
        costs = cost(distance, segment)
        best = np.arange(len(part)), costs.argmin(axis=1)
        better = costs[best] <= hits.cost[part]
        hits.segment[part[better]] = segment[best][better]
        hits.fraction[part[better]] = fraction[best][better]
        hits.cost[part[better]] = costs[best][better]
        return part[least[:, -1] < hits.cost[part]]

    def around(self, points: Floats, radius: Floats | float) -> Iterator[tuple[Ints, Ints]]:
        """Batches of pairs (point, segment): all within `radius`, and some a little farther.

        There is at least one batch, and all the pairs of a point are in the same.
        """
        reach = np.broadcast_to(radius + self._slack, len(points))
        # A batch is searched as far as its farthest reach, so like goes with like.
        pending, wanted = np.argsort(np.frexp(reach**2)[1].astype(np.int16), kind="stable"), 24
        while True:
            parts = (pending[part] for part in batches(len(pending), 1 + 4 * BATCH // wanted))
            search, crowded = partial(self._pairs, points, reach, wanted), []
            for point, segment, more in in_parallel(search, parts):
                yield point, segment
                crowded.append(more)
            pending, wanted = np.concatenate(crowded), min(8 * wanted, self._tree.n + 1)
            if not len(pending):
                return

    def _pairs(
        self, points: Floats, reach: Floats, wanted: int, part: Ints
    ) -> tuple[Ints, Ints, Ints]:
        """The pairs of those points that have fewer than `wanted` pieces in reach, and the others.

        Asked for all that is in reach, the tree would give Python lists, of any length.
        """
        farthest = reach[part].max(initial=0)
        away, piece = self._tree.query(points[part], wanted, distance_upper_bound=farthest)
        close = away < reach[part, None]
        crowded = close[:, -1].copy()
        close[crowded] = False
        point, piece = np.repeat(part, close.sum(axis=1)), piece[close]
        close = away[close] + self._spare[piece] * (self._slack / 255) < reach[point]
        pair = np.sort(point[close] * np.int64(self._count) + self._segment[piece[close]])
        point, segment = np.divmod(pair[run_starts(pair)], self._count)
        return point, segment, part[crowded]

    def within(self, points: Floats, radius: Floats | float) -> tuple[Ints, Hits]:
        """Every pair of a point and a segment within `radius` of it, in order."""
        radii = np.broadcast_to(radius, len(points))
        found = []
        for point, segment in self.around(points, radius):
            fraction, distance = earth.foot(points[point], *self.ends(segment))
            near = distance <= radii[point]
            found.append((point[near], segment[near], fraction[near], distance[near]))
        point, *hits = (np.concatenate(column) for column in zip(*found, strict=True))
        order = np.argsort(point, kind="stable")
        return point[order], Hits(*(column[order] for column in hits))


def _pieces(length: Floats, segment: Ints) -> tuple[Ints, Floats, float, Ints]:
    """Divide the long segments: each piece's segment, the fraction at its middle, the slack, and
    what each can spare."""
    pieces = np.maximum(np.ceil(length / max(2 * length.mean(), 1e-3)), 1).astype(np.int32)
    half = length / pieces * 0.501 + 1e-6
    slack = half.max()
    spare = np.repeat((255 - 255 / slack * half).astype(np.uint8), pieces)
    del half
    fraction, divided = np.full(pieces.sum(), 0.5), pieces > 1
    owner, rank = expand(pieces[divided])
    fraction[np.repeat(divided, pieces)] = (rank + 0.5) / pieces[divided][owner]
    return np.repeat(segment.astype(np.int32, copy=False), pieces), fraction, slack, spare
