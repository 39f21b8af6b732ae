"""The ground that some points cover: what a disc leaves when it is pushed at them from outside."""

from typing import Any

import numpy as np
import shapely
from scipy.spatial import Delaunay

from ...arrays import Bools, Floats, Ints
from ...solvers.dijkstra import components

COARSE, FINE = (48, 180), 1000
"""The points are thinned to grids with so many cells across, the finer ones only near the rim."""


def holds(shape: Any, xy: Floats) -> Bools:
    shapely.prepare(shape)
    return shapely.intersects(shape, shapely.points(xy))


def covered_by(xy: Floats, gap: float) -> Any:
    """A disc of the diameter `gap` can pass between points. It reaches no enclosed hollow."""
    size = max(float(np.hypot(*map(np.ptp, xy.T))), 1.0)
    inland = xy[:0]
    for cells in COARSE:
        first, cell = _thinned(xy, size / cells)
        deep = _traced(np.concatenate([xy[first], inland]), gap, size)
        inland = inland if len(inland) else xy[first]
        xy = xy[~holds(deep.buffer(-2 * size / cells, quad_segs=2), xy[first])[cell]]
    return _traced(np.concatenate([xy[_thinned(xy, size / FINE)[0]], inland]), gap, size)


def _thinned(xy: Floats, side: float) -> tuple[Ints, Ints]:
    """The first point of each cell, and each point's cell."""
    column, row = np.floor(xy / side).astype(np.int64).T
    return np.unique(column * 2**32 + row, return_index=True, return_inverse=True)[1:]


def _traced(xy: Floats, gap: float, size: float) -> Any:
    """The disc goes from triangle to triangle, through the sides that are long enough."""
    far = xy[0] + 100 * size * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    mesh = Delaunay(np.concatenate([far, xy]))
    own, other = np.repeat(np.arange(len(mesh.simplices)), 3), mesh.neighbors.ravel()
    ends = mesh.points[mesh.simplices[:, [[1, 2], [2, 0], [0, 1]]].reshape(-1, 2)]
    wide = (np.hypot(*(ends[:, 0] - ends[:, 1]).T) > gap) & (other >= 0)
    region = components(len(mesh.simplices), own[wide], other[wide])
    outside = np.isin(region, region[mesh.simplices.min(axis=1) < len(far)])
    faces = shapely.polygonize(shapely.linestrings(ends[~outside[own] & outside[other]]))
    return shapely.union_all(shapely.make_valid(shapely.get_parts(faces)))
