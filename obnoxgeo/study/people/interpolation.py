"""The mass of many small pieces that lies within circles, exactly, on a plane.

Places are complex numbers. The pieces are sorted into strips, with running sums along each, so the
ones well inside a circle are added up by a few look-ups. Only those that its rim may cross are
overlaid with it, edge by edge.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ...arrays import Bools, Floats, Ints, Objects, expand, run_starts
from ...network.geodesy.batches import batches, in_parallel

Places = NDArray[Any]
Edges = Callable[[Ints], tuple[Ints, Places, Places]]
"""The directed edges round some pieces: the index among those pieces, the tail and the head."""
Outlines = Callable[[Ints], Objects]
"""Some pieces as geometries."""

BATCH, CIRCLES = 50_000, 1000
"""How many pairs of a circle and a piece, and how many circles, are handled at once."""

AROUND = 1.15


@dataclass(frozen=True, eq=False)
class _Strips:
    """Pieces of about one size, ordered by strip and then from west to east."""

    piece: Ints
    key: Floats
    corner: complex
    width: float
    height: float
    size: float

    @classmethod
    def of(cls, piece: Ints, centre: Places, size: float, radius: float) -> "_Strips":
        x, y = centre.real.astype(float), centre.imag.astype(float)
        spacing = np.sqrt(np.ptp(x) * np.ptp(y) / len(x))
        height = max(np.clip(spacing, radius / 32, radius / 2), size / 2)
        corner, width = complex(x.min() - 1, y.min()), np.ptp(x) + 2
        key = (y - corner.imag) // height * width + (x - corner.real)
        del x, y
        order = np.argsort(key)
        return cls(piece[order], key[order], corner, width, height, size)

    def ranges(self, at: Places, radius: Floats) -> Ints:
        """For each circle and strip, four indices: the pieces from the second to the third are
        wholly inside, and those before the first or from the fourth on are wholly outside."""
        at, radius = (at - self.corner)[:, None], radius[:, None]
        strips = np.arange(int(2 * (radius.max() + self.size) / self.height) + 2)
        strip = (at.imag - radius - self.size) // self.height + strips
        off = np.abs((strip + 0.5) * self.height - at.imag)
        nearest, farthest = np.maximum(off - self.height / 2, 0), off + self.height / 2
        outer = np.sqrt(np.maximum((radius + self.size) ** 2 - nearest**2, 0))
        inner = np.sqrt(np.maximum(np.maximum(radius - self.size, 0) ** 2 - farthest**2, 0))
        x = np.clip(at.real + np.array([-outer, -inner, inner, outer]), 0, self.width)
        return np.searchsorted(self.key, strip * self.width + x)


class ArealInterpolator:
    """Piece k lies within ``size[k]`` of ``centre[k]``, and has its `mass` spread over its `area`.
    One of size 0 is a point. `radius` is about that of the circles to come."""

    def __init__(
        self, centre: Places, size: Floats, area: Floats, mass: Floats, edges: Edges, radius: float
    ) -> None:
        self._centre, self._size, self._area, self._edges = centre, size, area, edges
        kind = np.ceil(np.log2(np.maximum(size / radius, 1 / 32)) / 1.5).astype(np.int8)
        kinds = (np.flatnonzero(kind == k).astype(np.int32) for k in np.unique(kind))
        self._strips = [_Strips.of(k, centre[k], float(size[k].max()), radius) for k in kinds]
        self._weigh(mass)

    def weighed(self, mass: Floats) -> "ArealInterpolator":
        """The same pieces with other masses."""
        other = copy(self)
        other._weigh(mass)
        return other

    def _weigh(self, mass: Floats) -> None:
        self.mass = mass
        self._sums = [np.append(0, np.cumsum(mass[each.piece])) for each in self._strips]

    def bounds(self, at: Places, radius: Floats) -> tuple[Floats, Floats]:
        """Quick bounds on `count`, from below and from above."""
        low, high = _by_circles(self._bounds, at, radius, 2)
        return low, high

    def count(self, at: Places, radius: Floats) -> Floats:
        return _by_circles(self._count, at, radius, 1)[0]

    def count_in(self, polygon: Any, shapes: Outlines, at: complex = 0, inner: float = 0) -> float:
        """The mass in one polygon. It is quicker to know a circle that the polygon covers."""
        corners, centre, size = places(shapely.get_coordinates(polygon)), self._centre, self._size
        away = np.abs(centre - at)
        inside = away + size < inner
        near = ~inside & (away - size <= np.abs(corners - at).max())
        for own, theirs in ((centre.real, corners.real), (centre.imag, corners.imag)):
            near &= (own + size >= theirs.min()) & (own - size <= theirs.max())
        rim = np.flatnonzero(near)
        shapely.prepare(polygon)
        share = shapely.covers(polygon, pieces := shapes(rim)).astype(float)
        cut = (share == 0) & shapely.intersects(polygon, pieces)
        share[cut] = shapely.area(shapely.intersection(pieces[cut], polygon)) / self._area[rim[cut]]
        return float(self.mass[inside].sum() + (share * self.mass[rim]).sum())

    def _bounds(self, at: Places, radius: Floats) -> Floats:
        total = np.zeros((2, len(at)))
        for strips, sums in zip(self._strips, self._sums, strict=True):
            ranges = strips.ranges(at, radius)
            total += (sums[ranges[2:]] - sums[ranges[1::-1]]).sum(axis=2)
        return total

    def _count(self, at: Places, radius: Floats) -> Floats:
        total = np.zeros(len(at))
        for strips, sums in zip(self._strips, self._sums, strict=True):
            ranges = strips.ranges(at, radius)
            total += (sums[ranges[2]] - sums[ranges[1]]).sum(axis=1)
            first, number = np.hstack([*ranges[::2]]), np.hstack([*(ranges[1::2] - ranges[::2])])
            batch = np.cumsum(number.sum(axis=1)) // BATCH
            for some in np.split(np.arange(len(at)), np.flatnonzero(np.diff(batch)) + 1):
                run, rank = expand(number[some].ravel())
                circle = run // number.shape[1]
                piece = strips.piece[first[some].ravel()[run] + rank]
                share = self._share(piece, at[some][circle], radius[some][circle])
                total[some] += np.bincount(circle, share * self.mass[piece], len(some))
        return total

    def _share(self, piece: Ints, at: Places, radius: Floats) -> Floats:
        """How much of each piece lies in its circle."""
        beyond, size = np.abs(self._centre[piece] - at) - radius, self._size[piece]
        share, cut = (beyond <= -size).astype(float), np.flatnonzero(np.abs(beyond) < size)
        if len(cut):
            k, a, b = self._edges(piece[cut])
            centre = at[cut][k]
            inside = np.bincount(k, _swept(a - centre, b - centre, radius[cut][k]), len(cut))
            real = inside > 1e-12 * radius[cut] ** 2
            share[cut] = np.where(real, inside / self._area[piece[cut]], 0)
        return share


@dataclass(frozen=True, eq=False)
class Pieces:
    """A layer of people, made ready."""

    interpolator: ArealInterpolator
    width: Floats
    """Of the cell or polygon that each piece is from; 0 for a point."""
    groups: dict[str, tuple[Floats, float]]
    """Each group's people in each piece, and its share of the whole layer's."""
    covers: Callable[[Floats], Bools]
    """Whether there is data at some (x, y)."""
    shapes: Outlines
    spacing: float = 0.0
    """How far apart they are, if they are points on a grid."""
    density: Callable[[Floats], tuple[Floats, Floats]] | None = None
    """If it is known: the least and the most people to a unit of the map's area, within `AROUND`
    of the study's radii of some points on the Earth."""


def _by_circles(
    job: Callable[[Places, Floats], Floats], at: Places, radius: Floats, rows: int
) -> Floats:
    """Neighbouring circles go together, since they look up the same pieces. Equal ones are worked
    out once, and an empty one has 0."""
    real, total = np.flatnonzero(radius > 0), np.zeros((rows, len(at)))
    if len(real):
        real = real[np.lexsort((at.real[real], at.imag[real] // radius.max()))]
        new = run_starts(at[real], radius[real])
        parts = [real[new][part] for part in batches(int(new.sum()), CIRCLES)]
        found = np.hstack(list(in_parallel(lambda k: job(at[k], radius[k]), parts)))
        total[:, real] = found[..., np.cumsum(new) - 1]
    return total


def places(xy: Floats) -> Places:
    return xy[:, 0] + 1j * xy[:, 1]


def _swept(a: Places, b: Places, radius: Floats) -> Floats:
    """The signed area that a circle round 0 shares with the triangle 0, a, b: a sector up to where
    the edge enters the circle, a triangle while it is inside, and a sector after it leaves."""
    step = b - a
    squared = np.maximum(step.real**2 + step.imag**2, 1e-30)
    nearest = -(a.real * step.real + a.imag * step.imag) / squared
    half = np.sqrt(np.maximum(nearest**2 - (a.real**2 + a.imag**2 - radius**2) / squared, 0))
    enter = a + step * np.clip(nearest - half, 0, 1)
    leave = a + step * np.clip(nearest + half, 0, 1)
    angle = np.angle(a.conj() * enter * leave.conj() * b + 0.0)  # the angle of −0 would be π
    return (angle * radius**2 + (enter.conj() * leave).imag) / 2
