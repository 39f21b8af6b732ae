"""Make sure that a layer is where its CRS says, and that layers belong together."""

from dataclasses import replace

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..journal import Journal
from ..network.geodesy import earth
from ..network.geodesy.shapes import unwrapped
from ..network.linework import Linework
from ..wording import metres, position, term
from .layer import Layer

APART = 25_000.0
"""Layers farther apart than this, and than the network is wide, plainly do not overlap."""


def is_defined(crs: CRS | None) -> bool:
    """Whether a CRS ties coordinates to the Earth. GeoPackages have placeholders that do not."""
    return crs is not None and not crs.is_engineering and not crs.name.startswith("Undefined")


def to_degrees(layer: Layer, xy: Floats, row: Ints, remedy: str) -> Floats:
    """Longitude and latitude of a layer's coordinates, which are in the rows `row`."""
    crs = layer.crs
    if crs is None or not is_defined(crs):
        if _like_degrees(xy):
            remedy = f"Its coordinates look like degrees, which would be EPSG:4326. {remedy}"
        raise InputError(f"{layer.name} does not say what its CRS is. {remedy}")
    try:
        lonlat = earth.to_degrees(xy, crs)
    except ProjError:
        raise InputError(
            f"{layer.name}: its CRS, {crs.name}, cannot be converted to WGS 84. {remedy}"
        ) from None
    bad = ~_within(lonlat, 360)
    if bad.any():
        rows = np.bincount(row[bad], minlength=len(layer)) > 0
        x, y = xy[bad][0]
        remedy = f"Correct them, unless it is the CRS that is wrong. {remedy}"
        if crs.is_geographic and _like_degrees(xy[:, ::-1]):
            remedy = "Latitude and longitude may be swapped; if so, swap them back."
        raise InputError(
            f"{layer.name}: coordinates such as ({x:.10g}, {y:.10g}) do not exist in its CRS, "
            f"{crs.name}; see {layer.describe(rows)}. {remedy}"
        )
    return lonlat


def check_projection(layer: Layer, xy: Floats, lonlat: Floats, journal: Journal) -> None:
    """Catch a network whose CRS is declared, but wrongly."""
    crs = layer.crs
    if crs is None or not crs.is_projected:
        return
    steps = np.hypot(*np.diff(xy[:10_000], axis=0).T)
    steps = steps[steps > 0]
    if _like_degrees(xy) and len(steps) and np.median(steps) < 0.2:
        raise InputError(
            f"{layer.name} claims to be in {crs.name}, but its coordinates look like degrees. "
            f"Give its real CRS with {term.network_crs}, perhaps EPSG:4326."
        )
    if area := crs.area_of_use:
        lon, lat = lonlat[len(lonlat) // 2]
        width = (area.east - area.west) % 360 or 360
        if (lon - area.west + 6) % 360 > width + 12 or not area.south - 3 <= lat <= area.north + 3:
            journal.warn("crs-area", layer.name, place=position(lon, lat), crs=crs.name)


def beside(
    linework: Linework, crs: CRS, layer: Layer, remedy: str, journal: Journal, *, snaps: bool
) -> Layer:
    """The layer with shapely geometries and a CRS, once it is clear that it fits the network.

    `crs` is the network's. A layer that `snaps` must come near the network; a zone need not.
    """
    layer = replace(layer, geometry=layer.shapes())
    xy, row = shapely.get_coordinates(layer.geometry, return_index=True)
    if not len(xy):
        raise InputError(
            f"{layer.name} has no features with a geometry. Check the layer, and any filter on it."
        )
    sample = xy[:: 1 + len(xy) // 50]
    close = max(APART, linework.width)
    if not is_defined(layer.crs):
        fits = [c for c in (crs, earth.WGS84) if np.median(_away(linework, sample, c)) < close]
        if fits and (len(fits) == 1 or crs.is_geographic):
            layer = replace(layer, crs=fits[0])
            if not layer.bare:
                journal.warn("assumed-crs", layer.name, crs=fits[0].name, remedy=remedy)
    if layer.bare:
        far = _away(linework, xy, layer.crs) > close if layer.crs else np.ones(len(xy), bool)
        if (astray := np.bincount(row, ~far, len(layer)) == 0).any():
            raise InputError(
                f"{layer.name} and the network do not overlap; see {layer.describe(astray)}. Give "
                "all as longitude and then latitude, or all as x and y in the network's CRS, or "
                "give a GeoSeries with its own CRS."
            )
    lonlat = to_degrees(layer, xy, row, remedy)
    if layer.crs and layer.crs.is_geographic:
        layer = replace(layer, geometry=unwrapped(layer.geometry))
    if layer.crs is None:
        return layer
    _check_datums(linework, crs, layer.name, layer.crs, sample, journal)
    if not snaps:
        return layer

    away = _away(linework, sample, layer.crs)
    swapped = np.median(_away(linework, sample[:, ::-1], layer.crs))
    if np.median(away) > max(5000, 10 * swapped) and swapped < close:
        pair = "Latitude and longitude" if layer.crs.is_geographic else "x and y"
        raise InputError(
            f"{layer.name} lies about {metres(np.median(away))} from the network. {pair} seem to "
            "be swapped: the other way round it fits. Swap the columns, or their headings."
        )
    if linework.outside(earth.cartesian(lonlat)).min() > close:
        raise InputError(
            f"{layer.name} and the network do not overlap: it lies at {position(*lonlat[0])}, "
            f"and the network at {position(*earth.degrees(linework.xyz[:1])[0])}. Check that "
            f"they are the right files, and that each has the right CRS. {remedy}"
        )
    return layer


def _check_datums(
    linework: Linework, network_crs: CRS, name: str, crs: CRS, xy: Floats, journal: Journal
) -> None:
    """Layers on one datum move together, whatever the shift to WGS 84. Others need the true one."""
    if crs == network_crs or crs.geodetic_crs is None or network_crs.geodetic_crs is None:
        return
    if crs.geodetic_crs.datum == network_crs.geodetic_crs.datum and (
        crs.is_bound == network_crs.is_bound  # one may state a shift that the other lacks
    ):
        return
    lonlat = earth.degrees(linework.xyz[:: 1 + len(linework.xyz) // 50])
    for whose, own, points in (
        ("its own", crs, xy),
        ("the network's", network_crs, earth.from_degrees(lonlat, network_crs)),
    ):
        if datum := _unshifted_datum(own, points):
            journal.warn("rough-datum", name, whose=whose, datum=datum)
            return


def _unshifted_datum(crs: CRS, xy: Floats) -> str | None:
    """The datum's name, if it needs a shift to WGS 84 and its latitudes come through unchanged.

    That is what PROJ does where it knows no shift. A datum on WGS 84's ellipsoid, or on GRS 80,
    hardly needs one, and maps on a sphere take WGS 84's latitudes by convention.
    """
    geodetic, shape = crs.geodetic_crs, crs.ellipsoid
    if geodetic is None or geodetic.datum is None or shape is None:
        return None
    axes = np.array([shape.semi_major_metre, shape.semi_minor_metre])
    if axes[0] == axes[1] or np.abs(axes - [earth.GEOD.a, earth.GEOD.b]).max() < 3:
        return None
    x, y = np.repeat(xy, 2, axis=0).T  # pyproj takes an array of one for a scalar
    own = Transformer.from_crs(crs, geodetic, always_xy=True).transform(x, y)[1][::2]
    own = np.degrees(own * geodetic.axis_info[0].unit_conversion_factor)
    unchanged = np.isclose(own, earth.to_degrees(xy, crs)[:, 1], rtol=0, atol=1e-10)
    return geodetic.datum.name if unchanged.any() else None


def _away(linework: Linework, xy: Floats, crs: CRS) -> Floats:
    """How far each coordinate would be outside the network's extent, in that CRS."""
    try:
        lonlat = earth.to_degrees(xy, crs)
    except ProjError:
        return np.full(len(xy), np.inf)
    real = _within(lonlat, 360)
    xyz, away = earth.cartesian(lonlat[real]), np.full(len(xy), np.inf)
    away[real] = linework.outside(xyz)
    return away


def _like_degrees(xy: Floats) -> bool:
    return bool(_within(xy, 180).all())


def _within(lonlat: Floats, longitude: float) -> Bools:
    return (np.abs(lonlat[:, 0]) <= longitude) & (np.abs(lonlat[:, 1]) <= 90)
