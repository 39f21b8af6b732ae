"""From a grid's cells to slopes, to the numbers that they stand for, and to polygons."""

import numpy as np
import shapely
from scipy import ndimage

from ..arrays import Bools, Floats, Ints, Objects, least_per_group, run_starts
from ..network.geodesy import earth
from ..network.geodesy.batches import BATCH
from ..solvers.dijkstra import components, from_heads
from .raster import Grid

STEP = 16
"""The shape of a cell on the ground is measured at every so many, and interpolated between."""


def slope(grid: Grid, metres_per_unit: float) -> Floats:
    """Degrees, by Horn's method (1981). NaN where a cell or one of its neighbours has no height.

    On the ground a cell is a parallelogram with sides a and b. If the height rises by p along a
    and by q along b, the gradient has the length |p·b − q·a| / |a × b|.
    """
    rows, columns = (np.linspace(0, n - 1, 2 + n // STEP) for n in grid.values.shape)
    at = np.stack(np.meshgrid(columns, rows), axis=-1).reshape(-1, 2) + 0.5
    with np.errstate(invalid="ignore", divide="ignore"):  # a map may have corners off the Earth
        a, b = (grid.points(at + step) - grid.points(at - step) for step in np.eye(2) / 2)
        terms = np.array([earth.dot(b, b), -2 * earth.dot(a, b), earth.dot(a, a)])
        terms /= terms[0] * terms[2] - terms[1] ** 2 / 4
    height, width = grid.values.shape
    across = [
        _stretched(each.reshape(len(rows), -1).T, np.arange(width), width).T.copy()
        for each in terms
    ]
    degrees = np.full((height, width), np.nan)
    for start in range(1, height - 1, step := 1 + BATCH // width):  # a strip fits in the cache
        z = grid.values[start - 1 : start + step + 1]
        p, q = z[:, 2:] - z[:, :-2], z[2:] - z[:-2]
        p, q = p[:-2] + 2 * p[1:-1] + p[2:], q[:, :-2] + 2 * q[:, 1:-1] + q[:, 2:]
        own = np.arange(start, start + len(p))
        pp, pq, qq = (_stretched(each, own, height)[:, 1:-1] for each in across)
        squared = (pp * p + pq * q) * p + qq * q * q + 0 * z[1:-1, 1:-1]
        degrees[own, 1:-1] = np.degrees(np.arctan(np.sqrt(np.abs(squared)) * metres_per_unit / 8))
    return degrees


def _stretched(rows: Floats, chosen: Ints, number: int) -> Floats:
    """Some of so many rows, which are interpolated evenly from the first to the last."""
    at = chosen * (len(rows) - 1) / max(number - 1, 1)
    k = np.minimum(at.astype(int), len(rows) - 2)
    return rows[k] + (rows[k + 1] - rows[k]) * (at - k)[:, None]


def as_stored(number: float, distinct: Floats) -> float:
    """The one of the cells' `distinct` values that stands for a number, or else that number.

    In single precision 0.1 is not quite a tenth, and with a scale 3 × 0.1 is not quite 0.3. An
    offset leaves an error that is large beside a small number, but tiny beside the cells' steps.
    """
    k = np.searchsorted(distinct, number)
    near = distinct[max(k - 2, 0) : k + 2]
    if not len(near):
        return number
    near = near[np.argsort(np.abs(near - number))]
    error, step = abs(near[0] - number), abs(near[1] - near[0]) if len(near) > 1 else 0
    rounded = error <= max(2.5e-7 * abs(number), min(1e-3 * step, 2e-5))
    return float(near[0]) if rounded and error < 0.5 else number


def polygons(grid: Grid, chosen: Bools) -> Objects:
    """The chosen cells, with neighbours merged, in the grid's CRS."""
    padded = np.pad(chosen, 1)
    label, width = ndimage.label(padded)[0], padded.shape[1]
    across, down = _sides(padded[:-1], padded[1:]), _sides(padded.T[1:], padded.T[:-1])[:, ::-1]
    tail, head = np.concatenate([across, down], axis=2)
    step = np.sign(head - tail)
    left = np.array([-step[1], step[0]])

    def in_order(corner: Ints, ahead: Ints) -> tuple[Ints, Ints, Ints]:
        """The sides by one of their corners, and then by their chosen cell there."""
        x, y = (2 * corner + ahead + left) // 2 + 1
        order = np.lexsort((y * width + x, place := corner[1] * width + corner[0]))
        return order, place[order], label[y, x][order]

    # Where two cells meet at a corner, each side turns round its own, unless they are of one piece.
    (arriving, _, _), (leaving, place, piece) = in_order(head, -step), in_order(tail, step)
    onward, joined = np.empty_like(arriving), np.flatnonzero(~run_starts(place, piece))
    onward[arriving] = leaving
    onward[arriving[[joined - 1, joined]]] = leaving[[joined, joined - 1]]

    # The first corner of a piece is on its shell.
    ring = components(len(onward), np.arange(len(onward)), onward)
    first = least_per_group(ring[leaving])
    first = first[np.lexsort((first, piece[first]))]
    order, number = (
        from_heads(len(onward), leaving[first], np.arange(len(onward)), onward),
        np.argsort(ring[leaving[first]])[ring],
    )
    order = order[np.argsort(number[order], kind="stable")]
    rings = shapely.linearrings(grid.coordinates(tail.T[order]), indices=number[order])
    return shapely.polygons(rings, indices=piece[first] - 1)


def _sides(right: Bools, left: Bools) -> Ints:
    """The tails and heads, as (along, across), of the straight runs of border between two rows of
    cells. Each has its chosen cells on the left."""
    side = left.astype(np.int8) - right
    line, corner = np.divmod(np.flatnonzero(side[:, 1:] != side[:, :-1]), side.shape[1] - 1)
    run = np.flatnonzero(way := side[line, corner + 1])
    ends = np.array([[corner[run], line[run]], [corner[run + 1], line[run]]])
    return np.where(way[run] > 0, ends, ends[::-1])
