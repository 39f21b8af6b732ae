"""What lies under everything else, where the network's data has it: sea, water and buildings."""

import numpy as np
import shapely

from ...arrays import Floats, Objects
from ...network.geodesy import earth
from ...network.geodesy.shapes import Shapes
from ...study.prepare.build import BuiltNetwork
from .. import style
from .theme import CLOSE_SCALE, Look, Paths, Theme

GROUND = "Background"


def ground(built: BuiltNetwork, near: list[Floats]) -> list[Theme]:
    """Buildings are drawn only in the extents `near`. A map asks no server, so of a download it
    has only what the run fetched."""
    own, plane, fetched = built.ground, built.linework.plane, built.area is not None
    if own.background is None:
        return []

    def areas(in_degrees: Objects) -> Paths:
        return Paths.of_shapes(Shapes.of(in_degrees, earth.WGS84), plane)[0]

    wet = [getattr(own, name) for name in ("sea", "water") if not fetched or name in vars(own)]
    look = Look(style.SHORE, 0.5, style.WATER)
    themes = [
        Theme(GROUND, "Sea and water", look, areas(own.linework.conformal.outline(each)))
        for each in wet
    ]
    if not fetched:
        layer = own.background.layer("buildings")
        corners = plane.project(earth.cartesian(layer.bounds[:, :2]))
        close = [((low < corners) & (corners < high)).all(axis=1) for low, high in near]
        rings = layer.subset(np.any(close, axis=0)).shapes()
        houses, look = areas(shapely.build_area(rings)), Look("#9a948c", 0.3, style.BUILDING)
        themes.append(Theme(GROUND, "Building, near the places", look, houses, scale=CLOSE_SCALE))
    return themes
