"""Room for a footprint, at a level.

A piece of ground is nowhere narrower than w if a circle of that diameter can move all over it. Its
*core* is where the circle's centre can be, so a footprint is one connected core, grown by w/2. At
level t each site forbids a circle of t times its sensitivity, and so one of w/2 more to the core.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from ...arrays import Floats, Ints, Objects
from ...network.geodesy.batches import rowwise
from ...network.geodesy.conformal import Conformal
from .nearest import FlatSites
from .overlay import polygon_parts

STEPS, SITE_STEPS = 16, 64
"""Sides to a quarter circle: of a footprint's corners, and of the circle round a site."""

ARCS = 0.003
"""A footprint's corners make it narrower than its width by at most this share."""

SPARE = 1.0002
"""Area that is asked for beyond the footprint's, to pay for arcs being drawn as straight sides."""

OUTSIDE = 1 / np.cos(1.5 * np.pi / 4 / SITE_STEPS)
"""Sides keep outside a circle that is drawn this much larger. GEOS may join half a step to one."""


@dataclass(frozen=True, eq=False)
class Room:
    """A footprint's `area` in square metres and its least `width`, among some `sites`."""

    area: float
    width: float
    sites: FlatSites

    @property
    def conformal(self) -> Conformal:
        return self.sites.conformal

    def grown(self, flat: Objects, times: float = 1) -> Objects:
        radius = times * self.width / 2 * self.conformal.scale_at(flat)
        return (
            rowwise(partial(shapely.buffer, quad_segs=STEPS), flat, radius) if self.width else flat
        )

    def cores(self, land: Objects) -> tuple[Objects, Ints]:
        """Those of some pieces of land that hold a footprint, and the piece of each."""
        large = np.flatnonzero(self.conformal.area(land) >= self.area)
        cores, index = self.fitting(self.grown(land[large], -(1 - 1e-6)))
        return cores, large[index]

    def fitting(self, cores: Objects, *, surely: bool = True) -> tuple[Objects, Ints]:
        """The connected parts that hold a footprint, or that may, and the core of each."""
        parts, index = polygon_parts(cores)
        area, half, needed = self.conformal.area(parts), self.width / 2, self.area * SPARE
        # Steiner's formula is exact for a convex core, and otherwise too large.
        fits = area + shapely.length(parts) * half + np.pi * half**2 >= needed
        if surely and len(unsure := np.flatnonzero(fits & (area < needed))):
            fits[unsure] = self.conformal.area(self.grown(parts[unsure])) >= needed
        return parts[fits], index[fits]

    def cleared(
        self, cores: Objects, level: Floats, gates: Objects | None = None, reach: float = 0
    ) -> tuple[Objects, Ints]:
        """The parts that hold a footprint at each core's level, within reach of its gates.

        Few of the sites matter, so only the one that binds a part is taken from it, until none
        does. Also gives the core of each part.
        """
        sites, done, tried = self.sites, [], np.arange(0)
        index, left = np.arange(len(cores)), cores
        while True:
            parts, k = self.fitting(left, surely=False)
            index = index[k]
            if gates is not None:
                flat_reach = reach * self.conformal.scale_at(parts)
                with np.errstate(invalid="ignore"):  # GEOS 3.11 warns of a gate with no length
                    near = shapely.dwithin(parts, gates[index], flat_reach)
                parts, index = parts[near], index[near]
            site, value = sites.binding(parts, self.width / 2)
            pair = index.astype(np.int64) * len(sites.parts) + site
            # A site that binds again has done so by rounding.
            free = (value >= level[index]) | (level[index] <= 0) | np.isin(pair, tried)
            done.append((parts[free], index[free]))
            if free.all():
                break
            parts, index, site = parts[~free], index[~free], site[~free]
            radius = (level[index] * sites.part_r[site] + self.width / 2) * sites.scale(parts, site)
            circles = shapely.buffer(sites.parts[site], OUTSIDE * radius, quad_segs=SITE_STEPS)
            # Two parts of one core may have different sites, so only a core of one is marked.
            alone = np.bincount(index, minlength=len(cores))[index] == 1
            left, tried = shapely.difference(parts, circles), np.append(tried, pair[~free][alone])
        parts, index = (np.concatenate(column) for column in zip(*done, strict=True))
        parts, k = self.fitting(parts)
        return parts, index[k]

    def nearest_part(self, core: Objects, gate: Objects) -> Objects:
        """The footprint in one core that lies nearest to a gate. Each array has one geometry.

        The core is taken within a circle that widens round the gate. Where that suddenly joins up
        with too much, it widens round what was taken so far instead.
        """
        seed, anchor = gate, shapely.get_point(shapely.shortest_line(core, gate), 0)
        found = self.grown(core)
        while self.conformal.area(found)[0] > 1.02 * self.area:
            low, high = 0.0, float(shapely.hausdorff_distance(core, anchor)[0]) + 1
            high, small = high + float(shapely.distance(anchor, seed)[0]), anchor
            while high - low > 1e-3 and self.conformal.area(found)[0] > 1.005 * self.area:
                middle = (low + high) / 2
                parts = polygon_parts(shapely.intersection(core, shapely.buffer(seed, middle)))[0]
                part = parts[shapely.distance(parts, anchor) < 1e-6][:1]
                if (
                    len(part)
                    and self.conformal.area(grown := self.grown(part)) >= self.area * SPARE
                ):
                    high, found = middle, grown
                else:
                    low, small = middle, part if len(part) else small
            if shapely.equals_exact(small, seed, 1e-2)[0]:
                break
            seed = small
        return found
