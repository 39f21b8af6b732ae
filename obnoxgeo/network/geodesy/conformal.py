"""A map for overlays and areas, on which a circle on the ground is still a circle."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...arrays import Floats, Objects
from . import earth
from .batches import rowwise
from .shapes import moved

_DIAMETER = 2 * 6_371_000.0


@dataclass(frozen=True, eq=False)
class Conformal:
    """The stereographic projection round a plane's origin. Lengths on it are `scale` times those
    on the ground, which differs from 1 by less than 0.01% within 100 km."""

    plane: earth.Plane

    def project(self, xyz: Floats) -> Floats:
        return rowwise(self._project, xyz)

    def _project(self, xyz: Floats) -> Floats:
        local = self.plane.local(xyz)
        return (local[:2] / np.maximum(1 + local[2] / _DIAMETER, 1e-3)).T

    def points(self, xy: Floats) -> Floats:
        """The inverse of `project`: from the pole of the projection through xy to the ground."""
        pole = self.plane.origin - _DIAMETER * self.plane.axes[2]
        on_plane = self.plane.origin + earth.dot(xy[:, None], self.plane.axes[:2].T)
        return earth.last_crossing(pole, on_plane)

    def scale(self, xy: Floats) -> Floats:
        return 1 + earth.dot(xy, xy) / _DIAMETER**2

    def flat(self, in_degrees: Objects) -> Objects:
        return moved(in_degrees, lambda lonlat: self.project(earth.cartesian(lonlat)))

    def in_degrees(self, flat: Objects) -> Objects:
        return shapely.transform(flat, lambda xy: earth.degrees(self.points(xy)))

    def outline(self, flat: Objects) -> Objects:
        """`in_degrees`, with enough vertices that long sides stay where they are."""
        return self.in_degrees(shapely.segmentize(flat, 500))

    def scale_at(self, flat: Objects) -> Floats:
        box = np.nan_to_num(shapely.bounds(flat))
        return self.scale((box[:, :2] + box[:, 2:]) / 2)

    def area(self, flat: Objects) -> Floats:
        """Square metres on the ground."""
        return shapely.area(flat) / self.scale_at(flat) ** 2

    def frame(self, box: Floats, margin: float) -> Floats:
        """Points on the Earth all over a box (west, south, east, north) with a margin on the
        ground. They are denser near the box, since a CRS may have no place for the far ones."""
        margin = min(margin, _DIAMETER)
        margin *= float(self.scale(np.abs(box).max(keepdims=True) + np.full(2, margin)))
        lattices = []
        for each in margin / 2.0 ** np.arange(1 + np.log2(max(margin / 10_000, 1))):
            x, y = (np.linspace(box[k] - each, box[k + 2] + each, 21) for k in (0, 1))
            lattices.append(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2))
        return self.points(np.concatenate(lattices))
