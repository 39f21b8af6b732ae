"""The objective at closely spaced points, with networkx and shapely alone.

It works in an azimuthal equidistant plane of its own, and shares no code with obnoxgeo.
"""

from itertools import pairwise

import networkx as nx
import numpy as np
import shapely
from hypothesis import strategies as st

from ..support import frame


class Sampled:
    def __init__(self, lines, step, downstream=False, crs=None):
        west, south, east, north = lines.to_crs(4326).total_bounds
        self.crs = crs or (
            f"+proj=aeqd +lon_0={(west + east) / 2} +lat_0={(south + north) / 2} +datum=WGS84"
        )
        self.step, graph = step, nx.DiGraph() if downstream else nx.Graph()
        for row, line in lines.to_crs(self.crs).geometry.explode().items():
            for a, b in pairwise(map(tuple, shapely.get_coordinates(line.segmentize(step)))):
                graph.add_edge(a, b, weight=np.hypot(a[0] - b[0], a[1] - b[1]), row=row)
        self.graph = graph.subgraph(
            max(nx.connected_components(graph.to_undirected()), key=len)
        ).copy()
        self.nodes = list(self.graph)
        self.points = shapely.points(self.nodes)
        self._tree = shapely.STRtree(self.points)

    def shapes(self, layer):
        return layer.to_crs(self.crs).geometry.to_numpy()

    def nearest(self, shape):
        return int(self._tree.nearest(shape))

    def along(self, shape, reach=0):
        """Every sample's distance along the lines to a shape, and on to it if that is over 5 km."""
        close = self._tree.query(shape, "dwithin", max(reach, self.step / 2))
        sources, off = (
            {self.nearest(shape), *close},
            shape.distance(self.points[self.nearest(shape)]),
        )
        graph = self.graph.reverse(copy=False) if self.graph.is_directed() else self.graph
        found = nx.multi_source_dijkstra_path_length(graph, {self.nodes[k] for k in sources})
        return np.array([found.get(node, np.inf) for node in self.nodes]) + (
            off if off > 5000 else 0
        )

    def values(self, sites, sensitivity, straight=False, reach=0):
        """g at every sample; −inf where no site is reached."""
        values = np.full(len(self.nodes), np.inf)
        for shape, s in zip(self.shapes(sites), sensitivity, strict=True):
            away = shapely.distance(self.points, shape) if straight else self.along(shape, reach)
            away = np.where(shapely.distance(self.points, shape) < reach, 0, away)
            values = np.minimum(values, away / s)
        return np.where(np.isinf(values), -np.inf, values)

    def clear_of(self, layer, metres):
        """Which samples are farther from each feature than its distance."""
        return (shapely.distance(self.points[:, None], self.shapes(layer)) > metres).all(axis=1)

    def on_rows(self, rows, values):
        """Below a fork, a line from which no site is reached does not bring its first point in."""
        reached = {node for node, value in zip(self.nodes, values, strict=True) if value > -np.inf}
        edges = [each for each in self.graph.edges(data="row") if each[1] in reached]
        touched = {end for a, b, row in edges if row in rows for end in (a, b)}
        return np.array([node in touched for node in self.nodes])


@st.composite
def towns(draw, river=False):
    """A bent grid of lines that meet only at their ends, and a few weighted sites beside them."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    grid = nx.grid_2d_graph(3, 4)
    corner = {node: np.array(node) * 300.0 + rng.uniform(-60, 60, 2) for node in grid}
    nx.set_edge_attributes(grid, {edge: rng.random() for edge in grid.edges}, "weight")
    tree = nx.minimum_spanning_tree(grid)
    loops = draw(st.sampled_from([0, 0.4, 1]))
    edges = [edge for edge in grid.edges if tree.has_edge(*edge) or rng.random() < loops]
    if river:  # downhill is towards one corner, so the extra edges are braids
        height = nx.shortest_path_length(tree, (0, 0))
        edges = [
            sorted(edge, key=lambda node: (height[node], node), reverse=True) for edge in edges
        ]
    lines = [
        [corner[a], (corner[a] + corner[b]) / 2 + rng.uniform(-30, 30, 2), corner[b]]
        for a, b in edges
    ]
    count = draw(st.integers(1, 4))
    spots = [
        shapely.LineString(lines[k]).interpolate(rng.uniform(0.2, 0.8), normalized=True)
        for k in rng.integers(len(lines), size=count)
    ]
    sites = [(spot.x + rng.uniform(-8, 8), spot.y + rng.uniform(-8, 8)) for spot in spots]
    return frame(*lines, k=range(len(lines))), frame(*sites, s=rng.uniform(1, 3, count))
