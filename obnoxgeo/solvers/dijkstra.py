"""Shortest paths and components on multigraphs, through scipy.sparse.csgraph."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from ..arrays import Floats, Ints

_FINITE = float(np.finfo(float).max)  # as a limit, it keeps Dijkstra off arcs of infinite length


def components(n: int, u: Ints, v: Ints) -> Ints:
    """Label each of n vertices with its connected component."""
    links = csr_matrix((np.ones(len(u), dtype=bool), (u, v)), shape=(n, n))
    return csgraph.connected_components(links, directed=False)[1]


def from_heads(n: int, heads: Ints, u: Ints, v: Ints) -> Ints:
    """The vertices that arcs u → v lead to, breadth first. Along a chain they come in turn."""
    arcs = np.append(u, np.full(len(heads), n, u.dtype)), np.append(v, heads)
    links = csr_matrix((np.ones(len(arcs[0])), arcs), shape=(n + 1, n + 1))
    return csgraph.breadth_first_order(links, n, return_predecessors=False)[1:]


@dataclass(frozen=True, eq=False)
class PathForest:
    """For each vertex: its source, the distance from it, and the last vertex and edge on the way.

    `parent` and `via` are −1 at a source and where no source reaches. There, a vertex is its own
    source, at distance 0 or inf.
    """

    source: Ints
    distance: Floats
    parent: Ints
    via: Ints

    def way_back(self, vertex: int) -> Iterator[tuple[int, int]]:
        """Each vertex from this one back to its source, with the edge by which it was reached."""
        while self.via[vertex] >= 0:
            yield vertex, self.via[vertex]
            vertex = self.parent[vertex]


class ShortestPaths:
    """One multigraph, prepared for many Dijkstra passes from a super-source.

    With `flow`, an edge can be passed only from u to v where it is 1, and only back where it is −1.
    """

    def __init__(self, n: int, u: Ints, v: Ints, length: Floats, flow: Ints | None = None) -> None:
        self._n, self._u, self._v, self._length, self._flow = n, u, v, length, flow
        # A matrix made from (i, j) pairs would add up parallel edges. With a column for each arc
        # nothing collides, and the conversion is a counting sort of the arcs by their tail.
        arcs = np.arange(2 * len(u), dtype=np.int32)
        heads = np.concatenate([v, u]).astype(np.int32, copy=False)
        by_tail = csr_matrix((heads, (np.concatenate([u, v]), arcs)), shape=(n, len(arcs)))
        self._first, self._head = by_tail.indptr, by_tail.data
        ways = [length, length]
        if flow is not None:
            ways = [np.where(flow >= 0, length, np.inf), np.where(flow <= 0, length, np.inf)]
        self._arc_length = np.concatenate(ways)[by_tail.indices]

    def distances(self, sources: Ints, start: Floats, limit: float = np.inf) -> Floats:
        """``min_k (start[k] + d(sources[k], x))`` for every vertex x; inf beyond `limit`."""
        graph = self._with_super_source(sources, start)
        return csgraph.dijkstra(graph, indices=self._n, limit=min(limit, _FINITE))[:-1]

    def forest(self, sources: Ints, start: Floats) -> PathForest:
        """The paths that attain `distances`, with their true lengths, which leave out `start`."""
        total, parent = csgraph.dijkstra(
            self._with_super_source(sources, start),
            indices=self._n,
            return_predecessors=True,
            limit=_FINITE,
        )
        parent = np.where((parent < 0) | (parent == self._n), -1, parent)[:-1]
        via = self._edges_to(parent)
        # Subtracting `start` again would lose digits, so add up each path by pointer doubling.
        distance = np.where(via >= 0, self._length[via], 0.0)
        source = np.where(parent >= 0, parent, np.arange(self._n))
        while not np.array_equal(above := source[source], source):
            distance += distance[source]
            source = above
        distance[np.isinf(total[:-1])] = np.inf
        return PathForest(source, distance, parent, via)

    def breadth_first(self, vertex: int) -> Ints:
        """The vertices of one component, by how many edges they are from this one."""
        graph = csr_matrix((self._arc_length, self._head, self._first), shape=(self._n, self._n))
        return csgraph.breadth_first_order(graph, vertex, return_predecessors=False)

    def _with_super_source(self, sources: Ints, start: Floats) -> csr_matrix:
        first = np.append(self._first, self._first[-1] + len(sources)).astype(np.int32)
        head = np.concatenate([self._head, sources.astype(np.int32)])
        length = np.concatenate([self._arc_length, start])
        return csr_matrix((length, head, first), shape=(self._n + 1, self._n + 1))

    def _edges_to(self, parent: Ints) -> Ints:
        down = np.flatnonzero(parent[self._v] == self._u)
        up = np.flatnonzero(parent[self._u] == self._v)
        if self._flow is not None:
            down, up = down[self._flow[down] >= 0], up[self._flow[up] <= 0]
        edge, child = np.concatenate([down, up]), np.concatenate([self._v[down], self._u[up]])
        via = np.full(self._n, -1)
        via[child] = edge
        # Of parallel edges, the path took the shortest.
        shorter = np.flatnonzero(self._length[edge] < self._length[via[child]])
        shorter = shorter[np.argsort(-self._length[edge[shorter]], kind="stable")]
        via[child[shorter]] = edge[shorter]
        return via
