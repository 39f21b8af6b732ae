"""Where people live, ready to be counted round any point."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...arrays import Floats, Objects
from ...errors import InputError, OptionError
from ...journal import Journal
from ...network.geodesy.conformal import Conformal
from ...wording import term
from ..definition.inputs import PeopleInput
from ..loading import LoadedStudy
from ..prepare.placing import located
from .features import of_features
from .grids import of_raster
from .interpolation import ArealInterpolator, Pieces, Places, places


@dataclass(frozen=True, eq=False)
class Population:
    """A layer of people on the `conformal` map, and the radius within which they count."""

    title: str
    radius: float
    conformal: Conformal
    pieces: Pieces

    @property
    def interpolator(self) -> ArealInterpolator:
        return self.pieces.interpolator

    @property
    def width(self) -> Floats:
        return self.pieces.width

    def circles(self, xyz: Floats, radius: Floats | float) -> tuple[Places, Floats]:
        xy = self.conformal.project(xyz)
        return places(xy), radius * self.conformal.scale(xy)

    def count(self, xyz: Floats, radii: float = 1, mass: Floats | None = None) -> Floats:
        """The people, or another `mass` of the pieces, within some radii of each point."""
        interpolator = self.interpolator if mass is None else self.interpolator.weighed(mass)
        return interpolator.count(*self.circles(xyz, radii * self.radius))

    def around(self, flat: Objects) -> float:
        """The people within the radius of one polygon on the conformal map."""
        radius = self.radius * self.conformal.scale_at(flat)[0]
        at = places(shapely.get_coordinates(shapely.point_on_surface(flat)))[0]
        reach = shapely.buffer(flat[0], radius, quad_segs=64)
        return self.interpolator.count_in(reach, self.pieces.shapes, at, radius)

    def unknown_share(self, xyz: Floats) -> float:
        """How much of the circle round one point has no data, from an even spiral of spots."""
        k = np.arange(4000) + 0.5
        at, radius = self.circles(xyz[None], self.radius)
        spots = at + radius * np.sqrt(k / len(k)) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * k)
        return 1 - float(self.pieces.covers(np.column_stack([spots.real, spots.imag])).mean())


def population_of(loaded: LoadedStudy, table: PeopleInput, journal: Journal) -> Population:
    linework, radius = loaded.built.linework, table.radius or 0
    # Two radii are reported, a fence stands off the lines, and a tie may ask who lives farther off.
    land, widest = loaded.study.land, 1.01 * max([radius, *(each.radius for each in table.caps)])
    reach = max(2.01 * radius, widest + (land.farthest if land and land.footprint else 0))
    margin = max(reach, linework.width / 5)
    if table in loaded.rasters:
        if table.each is not None or table.missing is not None:
            raise OptionError(
                f"{loaded.titles[table]} is a raster, and {term['people.each']} and "
                f"{term['people.missing']} are for features. Leave them out."
            )
        frame = linework.conformal.frame(linework.bounds, margin)
        found = of_raster(loaded.rasters[table], table, linework.conformal, frame, journal)
    else:
        layer = located(loaded.built, loaded.layers[table], journal, "people", margin)
        box = shapely.box(*(linework.bounds + margin * np.array([-1, -1, 1, 1])))
        found = of_features(layer, table, linework, box, reach, journal)
        if layer.from_osm and table.source is None:  # it reaches as far as the network's data
            found = replace(found, covers=loaded.built.ground.edge().knows)
    if not len(found.width):
        raise InputError(
            f"{loaded.titles[table]} has nobody near the network. Check that it is the right file "
            "and field, and its CRS."
        )
    return Population(loaded.titles[table], radius, linework.conformal, found)
