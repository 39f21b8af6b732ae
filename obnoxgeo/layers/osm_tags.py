"""Which OpenStreetMap features are wanted, and their tags as fields."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from sys import intern
from typing import Any

import numpy as np

from ..arrays import Objects
from ..errors import InputError
from ..network.geodesy.earth import WGS84
from .layer import Layer
from .line_classes import ACCESS, CLASS_FIELDS, GATE_TAGS, STRUCTURES
from .request import Request

ROADS = (
    "highway=motorway,trunk,primary,secondary,tertiary,unclassified,residential,living_street,"
    "service,road,motorway_link,trunk_link,primary_link,secondary_link,tertiary_link"
)
SITES = ("amenity=school,hospital", "place=city,town,village,hamlet,suburb")
TYPES = {"n": "node", "w": "way", "r": "relation"}

_DWELLINGS = (
    "building=yes,house,detached,semidetached_house,terrace,bungalow,apartments,residential,"
    "dormitory,farm,cabin,static_caravan"
)
_WATER = "natural=water", "landuse=reservoir,basin,salt_pond", "waterway=riverbank,dock"
BACKGROUND = {
    "coast": ("w", ("natural=coastline",)),
    "water": ("wr", _WATER),
    "buildings": ("w", (_DWELLINGS,)),
    "paths": ("w", ("highway=track,path",)),
    "residential": ("wr", ("landuse=residential",)),
    "borders": ("r", ("admin_level=2,3,4,5,6",)),
}
"""By topic, the types and tags of what is read beside a network. Where the types are only ways,
they stay lines, as a network's do."""

MAY_BE_ABSENT = ("sites", "exclude", *BACKGROUND)
"""The roles whose tags may match nothing in an area."""

_USUAL = {
    True: ("name", "highway", "waterway", "railway", "bridge", "tunnel", "layer", "surface"),
    False: ("name", "kind", "population", "place", "amenity"),
}
_KNOWN = (*ACCESS, *STRUCTURES, "boundary")
"""A condition may name these in an area where nothing has them."""
# Keys that make a closed way a line, each with the values that do not.
_LINE_KEYS = {
    "highway": ("services", "rest_area", "platform"),
    "waterway": ("riverbank", "dock", "boatyard", "dam", "fuel"),
    "railway": ("station", "platform", "yard", "roundhouse", "turntable"),
    "aerialway": ("station",),
    "barrier": (),
    "route": (),
}
# Keys that make it an area, likewise.
_AREA_KEYS = {
    "natural": ("coastline", "cliff", "ridge", "arete", "tree_row"),
    "man_made": ("pipeline", "embankment", "dyke", "cutline"),
    "power": ("line", "minor_line", "cable"),
    "aeroway": ("runway", "taxiway"),
    **dict.fromkeys(("amenity", "boundary", "building", "landuse", "leisure", "place"), ()),
    **dict.fromkeys(("healthcare", "historic", "military", "shop", "tourism"), ()),
}
_SQL_WORDS = {"and", "or", "not", "in", "is", "null", "like", "between", "true", "false"}
_POPULATION = re.compile(
    r"(?:~|≈|c\.|ca\.?|circa|approx\.?|about)?\s*(\d{1,3}(?:[\s,.'’]\d{3})+|\d+)"
)


@dataclass(frozen=True)
class TagFilter:
    """`rules` maps a key to the values wanted, or to None for any. `letters` are the types."""

    rules: dict[str, set[str] | None]
    default: bool
    network: bool
    letters: str = "nwr"

    @classmethod
    def of(cls, request: Request) -> "TagFilter":
        network, rules = request.role == "network", dict[str, set[str] | None]()
        for rule in request.tags or ((ROADS,) if network else SITES):
            key, _, listed = (part.strip() for part in rule.partition("="))
            known, values = rules.get(key, set()), {value.strip() for value in listed.split(",")}
            rules[key] = None if known is None or not listed else known | values
        letters = BACKGROUND.get(request.role, ("w" if network else "nwr",))[0]
        return cls(rules, not request.tags, network, letters)

    @property
    def as_lines(self) -> bool:
        return self.letters == "w"

    def __str__(self) -> str:
        if self.default:
            return "roads for lorries" if self.network else "settlements, schools or hospitals"
        return " or ".join(f"{k}={','.join(sorted(v))}" if v else k for k, v in self.rules.items())

    @property
    def keys(self) -> list[str]:
        """The tags that `kind` looks at."""
        ruling = [*ACCESS, "area"] if self.network else ["boundary"]
        return [*self.rules, *(ruling if self.default else [])]

    def kind(self, tags: Any) -> str | None:
        """The value by which a feature matches, if it does."""
        for key, values in self.rules.items():
            value = tags.get(key)
            if value is not None and (values is None or value in values):
                return None if self.default and self._ruled_out(tags) else value
        return None

    def is_area(self, tags: Any) -> bool:
        """Whether a closed way includes its inside.

        The tag that was asked for comes first, since a school's fence or a roundabout's lawn can
        be one way with both tags. Otherwise it is an area unless all its tags make it a line.
        """
        if (stated := tags.get("area")) in ("yes", "no"):
            return bool(stated == "yes")
        asked = [k for k, values in self.rules.items() if not values or tags.get(k) in values]
        return any(_verdicts(tags, asked) or _verdicts(tags, [*_AREA_KEYS, *_LINE_KEYS]) or [True])

    def _ruled_out(self, tags: Any) -> bool:
        if not self.network:  # a municipality's whole territory is a region, not a settlement
            return tags.get("boundary") == "administrative"
        access = next(filter(None, map(tags.get, ACCESS)), None)
        return access == "no" or tags.get("area") == "yes"


def _verdicts(tags: Any, keys: Sequence[str]) -> list[bool]:
    """For each of these tags that has a say, whether it makes a closed way an area."""
    return [
        value in _LINE_KEYS[key] if key in _LINE_KEYS else value not in _AREA_KEYS[key]
        for key in keys
        if (key in _LINE_KEYS or key in _AREA_KEYS) and (value := tags.get(key)) not in (None, "no")
    ]


def only_lines(tags: Sequence[str]) -> bool:
    """Whether these ask for roads, rails, streams or coasts, whose rings enclose nothing."""
    ways = ("highway", "railway", "waterway", "natural=coastline", "natural=cliff")
    return bool(tags) and all(each in ways or each.partition("=")[0] in ways for each in tags)


def keys_to_keep(request: Request) -> list[str]:
    """The tags to read from each feature."""
    mentioned = [name for name in request.mentioned if name.casefold() not in _SQL_WORDS]
    usual = ["name"]
    if request.role == "network":
        wanted = TagFilter.of(request)
        usual += ["ref", *STRUCTURES, *(key for key in wanted.rules if key in CLASS_FIELDS)]
        usual += GATE_TAGS if wanted.default else []
    return list(dict.fromkeys([*usual, *mentioned]))


def osm_layer(
    name: str,
    request: Request,
    geometry: Objects,
    objects: Sequence[tuple[str, int]],
    tags: Sequence[Mapping[str, str | None]],
) -> Layer:
    """Features with the tags of `keys_to_keep`. One that no feature has is a misspelling, unless
    it is a usual one."""
    wanted, network = TagFilter.of(request), request.role == "network"
    if not len(geometry) and request.role not in MAY_BE_ABSENT:
        option = f"{request.option('tags')}{'' if network else ', or give a layer of your own'}"
        raise InputError(f"{name} has no {wanted}. Check the area, or choose others with {option}.")
    columns = {key: np.full(len(objects), None) for key in keys_to_keep(request)}
    for k, own in enumerate(tags):
        for key, value in own.items():
            if key in columns:
                columns[key][k] = value
    kept = {*_USUAL[network], *(set(_KNOWN) & set(request.mentioned))}
    columns = {key: c for key, c in columns.items() if key in kept or c.any() or not len(c)}
    fields = list(dict.fromkeys([*_USUAL[network], *columns]))
    ids = [number if network else intern(f"{TYPES[letter]} {number}") for letter, number in objects]
    row, noun = np.array(ids, dtype=object), "way" if network else "OSM"
    layer = Layer(name, geometry, WGS84, row, fields, columns, noun, from_osm=True)
    layer = replace(layer, default_roads=network and wanted.default)
    if "population" not in columns or not len(layer):
        return layer
    written = columns["population"]
    columns["population"] = np.array([_population(text) for text in written])
    odd = np.isnan(columns["population"]) & written.astype(bool)
    return layer.flawed("unreadable-population", odd, written)


def _population(text: str | None) -> float:
    """People come in whole numbers, so every separator is one of thousands."""
    match = _POPULATION.fullmatch(re.sub(r"\(.*\)", "", text or "").strip().casefold())
    return float(re.sub(r"\D", "", match[1])) if match else np.nan
