"""Download a layer from OpenStreetMap, and read it as an extract is read."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from ...errors import InputError
from ...layers.layer import Background, Layer
from ...layers.osm_background import ROLES, request_for
from ...layers.osm_tags import TYPES, TagFilter
from ...layers.reading.recording import RECORDING, recorded
from ...layers.request import Download, Request
from ...network.geodesy.earth import WGS84
from ...wording import term
from .elements import current
from .features import read_features
from .places import Area, geocode, search_fields
from .queries import portions, query
from .servers import NOMINATIM, OFFLINE, OVERPASS, ServerError


def download(wanted: Download, request: Request) -> Layer:
    """A layer whose name says what the place matched, and of which day the data is."""
    area = _area(wanted)
    if request.role == "area":  # a study asks for this last, and the next study must look anew
        _geocoded.cache_clear()
        return Layer(area.name, np.array([area.shape]), WGS84, np.arange(1), from_osm=True)
    layer = _fetched(area, wanted, request)
    if request.role in ROLES:
        layer = replace(layer, background=Background(None, _Topics(area, wanted).__getitem__))
    return replace(layer, notes=(*area.notes, *layer.notes)) if request.role == "network" else layer


class _Topics(dict[str, Layer]):
    """The background. Each topic is a query of its own, so it waits until it is needed."""

    def __init__(self, area: Area, wanted: Download) -> None:
        self._area, self._wanted = area, wanted

    def __missing__(self, topic: str) -> Layer:
        self[topic] = _fetched(self._area, self._wanted, request_for(topic, self._wanted))
        return self[topic]


def _fetched(area: Area, wanted: Download, request: Request) -> Layer:
    tags = TagFilter.of(request)
    question = f"{tags.letters} {'lines' if tags.network else 'features'}: {tags}"
    answers = recorded(question, lambda: _answers(area, wanted, tags))
    days = [each.get("osm3s", {}).get("timestamp_osm_base", "")[:10] for each in answers]
    name = f"OpenStreetMap{f' of {min(days)}' if all(days) else ''} round {area.name}"
    try:
        elements = (each for answer in answers for each in answer["elements"])
        file = current((each for each in elements if each["type"] in TYPES.values()), name)
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{name} is not what Overpass sends ({error!r}). Check {OVERPASS.variable}, and use "
            f"{term.refresh:true}. {OFFLINE}"
        ) from None
    del answers
    return read_features(file, name, [request], located=True)[0]


def _area(wanted: Download) -> Area:
    if wanted.bbox:
        return Area(f"the box {','.join(map(str, wanted.bbox))}", shapely.box(*wanted.bbox))
    place = str(wanted.place)
    return _geocoded(
        place, wanted.refresh, (NOMINATIM.entry(search_fields(place)), RECORDING.get())
    )


@lru_cache(maxsize=1)
def _geocoded(place: str, refresh: bool, kept_at: Any) -> Area:
    """One search for all layers of a study. `kept_at` differs with the server and the cache."""
    return geocode(place, refresh=refresh)


def _answers(area: Area, wanted: Download, tags: TagFilter) -> list[Any]:
    try:
        return [_answer(tags, each, wanted.refresh) for each in portions(area, wanted.margin)]
    except ServerError:
        with suppress(Exception):  # it leans on osmnx's private parts, which may change in any way
            from .osmnx_cache import earlier_answers

            if not wanted.refresh and (kept := earlier_answers(area.shape, wanted.margin, tags)):
                return kept
        raise


def _answer(tags: TagFilter, polygons: list[Any], refresh: bool) -> Any:
    # No part of a reserve's outline need lie in the area, so ask what encloses it, too.
    spot = None if tags.default or tags.as_lines else shapely.point_on_surface(polygons[0])
    fields = {"data": query(tags, polygons, spot)}

    def fetch() -> Any:
        try:
            return OVERPASS.ask("POST", data=fields)
        except ServerError as error:
            if spot is None or "_areas" not in str(error):
                raise
        # A self-hosted server need not have the index of areas.
        return OVERPASS.ask("POST", data={"data": query(tags, polygons)})

    return OVERPASS.answer(fields, fetch, refresh=refresh)
