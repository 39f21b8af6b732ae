"""A network's edges as a graph that can be cut at any position."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, expand, run_starts
from ..solvers.spans import Spans
from .topology import SAME_SPOT


@dataclass(frozen=True, eq=False)
class Graph:
    """Edge k runs from vertex ``u[k]`` at position ``start[k]`` to ``v[k]`` at ``end[k]``.

    Positions are those of the `Linework` that the graph came from. The edges are in their order.
    """

    n: int
    u: Ints
    v: Ints
    start: Floats
    end: Floats

    @cached_property
    def length(self) -> Floats:
        return self.end - self.start

    def locate(self, position: Floats) -> tuple[Ints, Floats]:
        """The edge and offset of each position."""
        edge = np.searchsorted(self.start, position + 1e-7, side="right") - 1
        return edge, np.clip(position - self.start[edge], 0, self.length[edge])

    def position(self, edge: Ints, offset: Floats) -> Floats:
        return np.where(offset >= self.length[edge], self.end[edge], self.start[edge] + offset)

    def stretches(self, spans: Spans) -> tuple[Floats, Floats]:
        """The positions at which each span starts and ends."""
        return self.position(spans.edge, spans.low), self.position(spans.edge, spans.high)

    def spans(self, start: Floats, end: Floats) -> Spans:
        """The parts of this graph that lie between any of the pairs of positions."""
        order = np.argsort(start)
        start, end = start[order], np.maximum.accumulate(end[order])
        apart = start > np.append(-np.inf, end[:-1])
        return self.each_spans(start[apart], end[np.roll(apart, -1)])[0]

    def each_spans(self, start: Floats, end: Floats) -> tuple[Spans, Ints]:
        """`spans` of each pair by itself, and the pair that each span is from."""
        first = np.searchsorted(self.end, start, side="right")
        owner, rank = expand(np.maximum(np.searchsorted(self.start, end, side="left") - first, 0))
        edge = (first[owner] + rank).astype(np.int32)
        low = np.maximum(start[owner], self.start[edge]) - self.start[edge]
        return Spans(edge, low, np.minimum(end[owner], self.end[edge]) - self.start[edge]), owner

    def split(self, position: Floats) -> tuple["Graph", Ints]:
        """The graph with a vertex at each position, and those vertices."""
        edge, offset = self.locate(position)
        vertex = np.where(2 * offset < self.length[edge], self.u[edge], self.v[edge])
        inner = np.flatnonzero((offset > SAME_SPOT) & (self.length[edge] - offset > SAME_SPOT))
        inner = inner[np.argsort(position[inner])]
        distinct = run_starts(edge[inner]) | (np.diff(position[inner], prepend=0) > SAME_SPOT)
        vertex[inner] = self.n + np.cumsum(distinct) - 1
        cut = inner[distinct]
        host, new, at = edge[cut], vertex[cut], position[cut]
        graph = Graph(
            self.n + len(cut),
            np.insert(self.u, host + 1, new),
            np.insert(self.v, host, new),
            np.insert(self.start, host + 1, at),
            np.insert(self.end, host, at),
        )
        return graph, vertex
