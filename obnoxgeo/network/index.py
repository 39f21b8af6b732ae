"""Find segments near points, anywhere on the Earth."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints, expand
from . import earth

BATCH = 250_000
"""Point–segment pairs handled at once. This bounds memory whatever the input."""

Cost = Callable[[Floats, Ints | None], Floats]
"""The cost of segments at given distances, rising with distance; with None, the least possible."""


def kd_tree(points: Floats) -> cKDTree:
    return cKDTree(points, leafsize=32, balanced_tree=False, compact_nodes=False)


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

    A k-d tree holds the middles of their pieces. Every point of a segment is within `slack` of
    one, which turns the tree's answers about middles into exact answers about segments.
    """

    def __init__(self, xyz: Floats, a: Ints, b: Ints, length: Floats, chosen: Ints) -> None:
        self._xyz, self._a, self._b = xyz, a, b
        length = length[chosen]
        pieces = np.maximum(np.ceil(length / max(2 * length.mean(), 1e-3)), 1).astype(np.int64)
        owner, rank = expand(pieces)
        self._segment = chosen[owner].astype(np.int32)
        self._slack = (length / pieces).max() * 0.501 + 1e-6
        middles = np.empty((len(owner), 3))
        for k in range(0, len(owner), BATCH):
            part = slice(k, k + BATCH)
            fraction = (rank[part] + 0.5) / pieces[owner[part]]
            middles[part] = earth.between(*self.ends(self._segment[part]), fraction)
        self._tree = kd_tree(middles)

    def ends(self, segment: Ints) -> tuple[Floats, Floats]:
        return self._xyz.take(self._a[segment], axis=0), self._xyz.take(self._b[segment], axis=0)

    def nearest(self, points: Floats) -> Hits:
        """The nearest segment to each point. The cost is the distance."""
        hits = Hits.none(len(points))
        self.improve(hits, points, lambda distance, _: distance)
        return hits

    def improve(self, hits: Hits, points: Floats, cost: Cost) -> None:
        """Replace each hit for which this index has a cheaper segment."""
        pending, wanted = np.arange(len(points)), 2
        while len(pending):
            wanted, unsure = min(wanted, self._tree.n), []
            for part in np.array_split(pending, 1 + (len(pending) - 1) * wanted // BATCH):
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
                unsure.append(part[least[:, -1] < hits.cost[part]])
            pending = np.concatenate(unsure) if wanted < self._tree.n else pending[:0]
            wanted *= 4

    def around(self, points: Floats, radius: Floats | float) -> Iterator[tuple[Ints, Ints]]:
        """Batches of pairs (point, segment): all within `radius`, and some a little farther."""
        reach = np.broadcast_to(radius + self._slack, len(points))
        start, size = 0, 256
        while start < len(points):
            part = slice(start, start + size)
            found = self._tree.query_ball_point(points[part], reach[part], return_sorted=False)
            counts = np.fromiter(map(len, found), np.int64, len(found))
            piece = np.fromiter(chain.from_iterable(found), np.int64, counts.sum())
            point = np.repeat(np.arange(start, start + len(found)), counts)
            pair = np.sort(point * len(self._a) + self._segment[piece])
            point, segment = np.divmod(pair[np.diff(pair, prepend=-1) > 0], len(self._a))
            yield point, segment
            start += size
            size = int(np.clip(size * BATCH // (len(piece) + 1), 1, 4 * size))

    def within(self, points: Floats, radius: Floats | float) -> tuple[Ints, Hits]:
        """Every pair of a point and a segment within `radius` of it."""
        radii = np.broadcast_to(radius, len(points))
        found = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0), np.empty(0))]
        for point, segment in self.around(points, radius):
            fraction, distance = earth.foot(points[point], *self.ends(segment))
            near = distance <= radii[point]
            found.append((point[near], segment[near], fraction[near], distance[near]))
        point, *hits = (np.concatenate(column) for column in zip(*found, strict=True))
        return point, Hits(*hits)
