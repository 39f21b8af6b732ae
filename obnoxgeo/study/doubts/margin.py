"""Whether what lies beyond a download's margin could change the answer."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from ...arrays import Bools, Floats, Objects
from ...network.geodesy import earth
from ...network.geodesy.shapes import Shapes
from ...wording import figure, metres
from ..result.outcome import Outcome

LOWER = 0.999
"""A value must be able to fall to this share of itself, or less, to be worth a warning."""


@dataclass(frozen=True, eq=False)
class _Threat:
    """Something unfetched, the locations that it could touch, and the margin to fetch it."""

    words: str
    touched: Bools
    margin: float


class _Download:
    """The area that was asked for, and the region that was fetched round it."""

    def __init__(self, area: Shapes, margin: float, plane: earth.Plane) -> None:
        self._plane = plane
        self.area = shapely.union_all(shapely.make_valid(area.on_plane(plane)))
        parts = shapely.get_parts(self.area.simplify(1).buffer(margin, quad_segs=64))
        # A download includes whatever it surrounds.
        self.region = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(parts)))
        shapely.prepare([self.area, self.region])

    def outside(self, xyz: Floats) -> Bools:
        return ~shapely.intersects(self.region, shapely.points(self._plane.project(xyz)))

    def room(self, xyz: Floats) -> Floats:
        """How far points are from unfetched ground."""
        away = shapely.distance(self.region.boundary, self._points(xyz))
        return np.where(self.outside(xyz), 0, away)

    def overhang(self, xyz: Floats) -> Floats:
        """How far points are outside the area."""
        points, away = self._points(xyz), np.zeros(len(xyz))
        beyond = ~shapely.intersects(self.area, points)
        away[beyond] = shapely.distance(self.area, points[beyond])
        return away

    def _points(self, xyz: Floats) -> Objects:
        return shapely.points(self._plane.project(xyz))


def beyond_download(outcome: Outcome) -> None:
    """Warn if an unfetched site, zone or line could lower a value, or forbid a location.

    The margin that it names is enough wherever in the area the next run puts the facility, unless
    the value rises, as when new lines connect a piece that was left out.
    """
    built = outcome.loaded.built
    if built.area is None:
        return
    margin, area = built.definition.margin, Shapes.of(built.area.geometry, earth.WGS84)
    download = _Download(area, margin, built.linework.plane)
    xyz = np.array([each.xyz for each in outcome.locations])
    # A point with no value has its own warning, and no margin is sure to give it one.
    value = np.nan_to_num([each.value for each in outcome.locations], posinf=0)
    room = download.room(xyz)
    threats = [*_features(outcome, value, room), *_lines(outcome, download, xyz, value)]
    threats = [each for each in threats if each.touched.any()]
    if not threats:
        return
    touched = np.any([each.touched for each in threats], axis=0)
    enough = max(each.margin for each in threats) + download.overhang(xyz[touched]).max()
    about, words = np.flatnonzero(touched).tolist(), "; ".join(each.words for each in threats)
    margin = 100 * math.ceil(max(enough, margin + 1) / 100)
    outcome.warn("beyond-download", about, room=room[touched].min(), threats=words, margin=margin)


def _features(outcome: Outcome, value: Floats, room: Floats) -> Iterator[_Threat]:
    """The layers that were downloaded. No way to a site is shorter than the straight line.

    Unfetched sites are taken to be no more sensitive than the layer's most sensitive one.
    """

    def within(far: Floats | float, words: str) -> _Threat:
        return _Threat(words, room < LOWER * far, float(np.max(far)))

    for layer in outcome.sites.layers:
        table = layer.table
        if table.source is not None or layer.beyond:
            continue
        site = f"a site of {layer.title}" if len(outcome.sites.layers) > 1 else "a site"
        classes = np.array([each for each in (table.classes or {}).values() if each > 0])
        r = max([layer.r.max(), *table.scale * (classes if table.sensitivity else 1 / classes)])
        like = f" with sensitivity {figure(r)}" if table.sensitivity or table.weight else ""
        far = value * r + (0 if outcome.distances.sited.air else table.reach)
        k = np.argmax(far - room)
        lower = max(value[k] - (far[k] - room[k]) / r, 0)
        yield within(far, f"{site}{like} could lower the value to {figure(lower)}")
        setback = (
            float(layer.setbacks.max()) if isinstance(table.setback, str) else table.setback or 0
        )
        yield within(setback, f"{site} could lie within the setback of {metres(setback)}")
    for zone in outcome.study.exclude:
        if zone.source is None and not isinstance(zone.buffer, str):
            title, buffer = outcome.loaded.titles[zone], metres(zone.buffer)
            yield within(zone.buffer, f"more of {title} could lie within its buffer of {buffer}")


def _lines(outcome: Outcome, download: _Download, xyz: Floats, value: Floats) -> Iterator[_Threat]:
    """An unfetched line can join the network only where that has left the download.

    So a way along it goes out to such a point, and then back in to the site, if that is inside.
    """
    linework, sites = outcome.linework, outcome.sites
    exits = linework.xyz[download.outside(linework.xyz)]
    if outcome.distances.sited.air or not (len(exits) and len(sites)):
        return
    anchored = sites.used[sites.anchors.feature]
    site, spot = sites.anchors.feature[anchored], linework.points(sites.anchors.position[anchored])
    # The way may end anywhere in a site's reach, even on the side opposite to its anchor.
    across = 2 * np.array([each.table.reach for each in sites.layers])[sites.layer[site]]
    touched = np.zeros(len(xyz), dtype=bool)
    for k, point in enumerate(xyz):
        far, out = LOWER * value[k] * sites.r[site] + across, earth.distance(exits, point).min()
        near = np.maximum(earth.distance(spot, point), out) < far
        touched[k] = (out + download.room(spot[near]) < far[near]).any()
    if touched.any():
        # A way that leaves the margin and returns to the area has crossed it twice.
        far = value.max() * sites.r[site] + across
        enough = np.minimum(far, (far + download.overhang(spot)) / 2).max()
        yield _Threat("a line could make a shorter way to a site", touched, float(enough))
