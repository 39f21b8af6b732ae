"""The built network: runs of segments between junctions, laid end to end on one axis."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints, expand, least_per_group, run_starts
from ..solvers.dijkstra import components, from_heads
from .geodesy import earth
from .geodesy.batches import batches
from .geodesy.conformal import Conformal
from .geodesy.index import SegmentIndex
from .graph import Graph
from .topology import Topology


@dataclass(frozen=True, eq=False)
class Linework:
    """Edges that keep their geometry.

    Edge e is the points ``xyz[first[e] : first[e + 1]]``. Each point has a `position`: metres along
    all edges in turn, with a metre's space between two edges. One number thus names any place on
    the network, and two name a stretch. A segment has the number of its first point.
    """

    xyz: Floats
    position: Floats
    first: Ints
    flow: Ints
    """As in `Topology`, for each segment."""
    origin: Ints
    """As in `Topology`, for each segment; −1 at an edge's last point."""
    whole: Graph
    component: Ints
    """Each edge's component, from 0 for the longest."""
    kept: Bools
    """Whether each edge is in use."""

    @cached_property
    def graph(self) -> Graph:
        """The edges in use."""
        whole, kept = self.whole, self.kept
        used = np.zeros(whole.n, dtype=bool)
        used[whole.u[kept]] = used[whole.v[kept]] = True
        number = np.cumsum(used, dtype=np.int32) - 1
        u, v = number[whole.u[kept]], number[whole.v[kept]]
        return Graph(int(used.sum()), u, v, whole.start[kept], whole.end[kept])

    @property
    def segments(self) -> Ints:
        """The segments of the edges in use."""
        in_use = np.repeat(self.kept, np.diff(self.first)) & (self.origin >= 0)
        return np.flatnonzero(in_use).astype(np.int32)

    @cached_property
    def index(self) -> SegmentIndex:
        return SegmentIndex(self.xyz, None, None, np.diff(self.position), self.segments)

    @cached_property
    def plane(self) -> earth.Plane:
        return earth.Plane.round(self.xyz)

    @cached_property
    def conformal(self) -> Conformal:
        return Conformal(self.plane)

    @cached_property
    def bounds(self) -> Floats:
        """West, south, east and north of the lines in use, on the `conformal` map."""
        in_use = np.repeat(self.kept, np.diff(self.first))
        return _extremes(
            self.conformal.project(self.xyz[part]).T.compress(in_use[part], axis=1)
            for part in batches(len(in_use))
        ).ravel()

    @cached_property
    def _box(self) -> Floats:
        return _extremes(self.plane.local(self.xyz[part]) for part in batches(len(self.xyz)))

    @property
    def width(self) -> float:
        """The diagonal of the box round all lines, in metres."""
        return float(np.linalg.norm(self._box[1] - self._box[0]))

    def outside(self, xyz: Floats) -> Floats:
        """How far points are outside the box round all lines."""
        local = self.plane.local(xyz)
        return np.linalg.norm(local - np.clip(local, *self._box[..., None]), axis=0)

    def as_topology(self) -> Topology:
        """All segments again, with the edges sharing their end vertices."""
        vertex = np.arange(len(self.xyz))
        corner = np.empty(self.whole.n, np.int64)
        ends = np.append(self.first[:-1], self.first[1:] - 1)
        corner[np.append(self.whole.u, self.whole.v)] = ends
        vertex[ends] = corner[np.append(self.whole.u, self.whole.v)]
        k = np.flatnonzero(self.origin >= 0)
        return Topology.of(self.xyz, vertex[k], vertex[k + 1], self.flow[k], self.origin[k])

    def cut(
        self, graph: Graph, position: Floats, *, directed: bool
    ) -> tuple[Graph, Ints, Ints | None]:
        """`Graph.split`. If `directed`, also cut where the flow changes, and give each edge's."""
        if not directed:
            return *graph.split(position), None
        inner = (self.origin[1:] >= 0) & (self.origin[:-1] >= 0)
        turns = self.position[1:][inner & (self.flow[1:] != self.flow[:-1])]
        turns = turns[turns <= graph.end[graph.locate(turns)[0]]]
        graph, vertex = graph.split(np.append(position, turns[turns >= graph.start[0]]))
        flow = self.flow[self.segment_at((graph.start + graph.end) / 2)]
        return graph, vertex[: len(position)], flow

    def position_on(self, segment: Ints, fraction: Floats) -> Floats:
        start, end = self.position[segment], self.position[segment + 1]
        return np.minimum(start + fraction * (end - start), end)

    def segment_at(self, position: Floats) -> Ints:
        point = np.searchsorted(self.position, position, side="right") - 1
        return point - (self.origin[point] < 0)

    def points(self, position: Floats) -> Floats:
        """Where each position is."""
        segment = self.segment_at(position)
        start, end = self.position[segment], self.position[segment + 1]
        a, b = self.xyz.take(segment, axis=0), self.xyz.take(segment + 1, axis=0)
        xyz = earth.between(a, b, (position - start) / np.maximum(end - start, 1e-30))
        at_start, at_end = (position <= start)[:, None], (position >= end)[:, None]
        return np.where(at_start, a, np.where(at_end, b, xyz))

    def trace(self, start: Floats, end: Floats) -> tuple[Floats, Ints]:
        """The points along stretches, which may run backwards, and the stretch of each."""
        low = np.searchsorted(self.position, np.minimum(start, end), side="right")
        high = np.searchsorted(self.position, np.maximum(start, end), side="left")
        counts = np.maximum(high - low, 0) + 2
        owner, rank = expand(counts)
        point = np.where((start <= end)[owner], low[owner] + rank - 1, high[owner] - rank)
        xyz = self.xyz.take(point, axis=0, mode="clip")
        last = np.cumsum(counts) - 1
        xyz[last - counts + 1], xyz[last] = self.points(start), self.points(end)
        return xyz, owner


def _extremes(blocks: Iterable[Floats]) -> Floats:
    """The least value in each row of some blocks, and the greatest."""
    each = np.array([(rows.min(axis=1), rows.max(axis=1)) for rows in blocks if rows.size])
    return np.array([each[:, 0].min(axis=0), each[:, 1].max(axis=0)])


def contract(topology: Topology, *, largest_only: bool) -> tuple[Linework, Floats]:
    """Merge runs of degree-2 vertices into edges. Also returns a position for each vertex."""
    junction = topology.degree != 2
    vertex, position, first, flow, origin = _laid_out(topology, junction)
    node = np.cumsum(junction, dtype=np.int32) - 1
    starts, ends = first[:-1], first[1:] - 1
    u, v = node[vertex[starts]], node[vertex[ends]]
    whole = Graph(int(junction.sum()), u, v, position[starts], position[ends])
    label = components(whole.n, u, v)[u]
    lengths = np.round(np.bincount(label, whole.length), 4)
    component = np.argsort(np.argsort(-lengths, kind="stable")).astype(np.int32)[label]
    kept = component == 0 if largest_only else np.ones(len(u), dtype=bool)

    position_of = np.zeros(len(topology.xyz))
    position_of[vertex] = position
    xyz = topology.xyz.take(vertex, axis=0)
    return Linework(xyz, position, first, flow, origin, whole, component, kept), position_of


def _laid_out(topology: Topology, junction: Bools) -> tuple[Ints, Floats, Ints, Ints, Ints]:
    """The runs end to end: each point's vertex, and the fields of a `Linework` that follow xyz."""
    order, begins = _runs(topology, junction)
    a, b = topology.a[order], topology.b[order]
    follows = ~junction[b] & ((b == np.roll(a, 1)) | (b == np.roll(b, 1)))
    flipped = np.where(begins, ~junction[a], follows)
    tail, head = np.where(flipped, b, a), np.where(flipped, a, b)

    after = np.append(np.flatnonzero(begins)[1:], len(order))
    first = np.append(0, after + np.arange(1, len(after) + 1))
    vertex = np.insert(tail, after, head[after - 1])
    position = np.append(0.0, np.cumsum(np.insert(topology.length[order], after, 1.0))[:-1])
    flow = np.insert(np.where(flipped, -topology.flow[order], topology.flow[order]), after, 0)
    return vertex, position, first, flow, np.insert(topology.origin[order], after, -1)


def _runs(topology: Topology, junction: Bools) -> tuple[Ints, Bools]:
    """The segments in order along their runs, and where each run begins.

    A ring has no junction, so one of its vertices is marked as one.
    """
    m = len(topology.a)
    segment = np.arange(m, dtype=np.int32)
    # A degree-2 vertex has one segment that is written first and another that is written last.
    one, other = np.zeros((2, len(junction)), np.int32)
    one[topology.a], one[topology.b] = segment, segment
    other[topology.b[::-1]], other[topology.a[::-1]] = segment[::-1], segment[::-1]
    through = np.flatnonzero(~junction)
    run = components(m, one[through], other[through])

    ring = np.ones(run.max() + 1, dtype=bool)
    ring[run[junction[topology.a] | junction[topology.b]]] = False
    on_ring = through[ring[run[one[through]]]]
    junction[on_ring[least_per_group(run[one[on_ring]])]] = True
    through = np.flatnonzero(~junction)

    # A breadth-first search from one end of every run visits each run's segments in turn.
    at_end = np.flatnonzero(junction[topology.a] | junction[topology.b])[::-1]
    heads = np.empty(len(ring), np.int32)
    heads[run[at_end]] = at_end
    one, other = one[through], other[through]
    visited = from_heads(m, heads, np.append(one, other), np.append(other, one))
    order = visited[np.argsort(run[visited], kind="stable")]
    return order, run_starts(run[order])
