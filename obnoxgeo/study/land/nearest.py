"""Straight distances between pieces of land and the sites."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...arrays import Floats, Ints, Objects, least_per_group
from ...network.geodesy.conformal import Conformal
from ...network.geodesy.shapes import Shapes


@dataclass(frozen=True, eq=False)
class FlatSites:
    """The sites on the land's map. One whose sensitivity `r` is 0 keeps nothing away."""

    conformal: Conformal
    shapes: Shapes
    r: Floats

    @cached_property
    def parts(self) -> Objects:
        return self.conformal.flat(self.shapes.parts)

    @cached_property
    def part_r(self) -> Floats:
        return self.r[self.shapes.feature]

    @cached_property
    def _scale(self) -> Floats:
        return self.conformal.scale_at(self.parts)

    @cached_property
    def _classes(self) -> list[tuple[Ints, shapely.STRtree]]:
        """Within each, sensitivities differ by at most a factor of two."""
        used = np.flatnonzero(self.part_r)
        kind = np.floor(np.log2(self.part_r[used]))
        return [(own := used[kind == k], shapely.STRtree(self.parts[own])) for k in np.unique(kind)]

    def bounds(self, xy: Floats, reach: Floats) -> Floats:
        """No point within `reach` of each of these has a greater clearance."""
        part, value = self.binding(shapely.points(xy))
        return value + reach / self.part_r[part]

    def scale(self, flat: Objects, part: Ints | slice) -> Floats:
        """Of the ways between pieces of land and parts of sites."""
        return np.sqrt(self.conformal.scale_at(flat) * self._scale[part])

    def binding(self, flat: Objects, inset: float = 0.0) -> tuple[Ints, Floats]:
        """For each piece, grown by `inset`: the part that sets its clearance, and that."""
        best, value = np.zeros(len(flat), int), np.full(len(flat), np.inf)

        def improve(piece: Ints, part: Ints, away: Floats) -> None:
            ratio = (away / self.scale(flat[piece], part) - inset) / self.part_r[part]
            top = least_per_group(piece, ratio)
            top = top[ratio[top] < value[piece[top]]]
            best[piece[top]], value[piece[top]] = part[top], ratio[top]

        for own, tree in self._classes[::-1]:
            (piece, k), away = tree.query_nearest(flat, return_distance=True, all_matches=False)
            improve(piece, own[k], away)
            if np.ptp(r := self.part_r[own]):
                reach = (np.maximum(value, 0) * r.max() + inset) * self.conformal.scale_at(flat)
                piece, k = tree.query(flat, predicate="dwithin", distance=1.001 * reach)
                improve(piece, own[k], shapely.distance(flat[piece], self.parts[own[k]]))
        return best, value

    def distances(self, flat: Objects) -> Floats:
        """From the one piece in `flat` to every site."""
        away = shapely.distance(flat, self.parts) / self.scale(flat, slice(None))
        return away[least_per_group(self.shapes.feature, away)]

    def way(self, flat: Objects, site: int) -> Floats:
        """The two ends, on the Earth, of the shortest line from the one piece to a site."""
        lines = shapely.shortest_line(flat, self.parts[self.shapes.feature == site])
        return self.conformal.points(shapely.get_coordinates(lines[shapely.length(lines).argmin()]))
