"""From OpenStreetMap's objects to layers. Files and downloads both come through here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from typing import Any

import numpy as np
import osmium
import shapely
from osmium.filter import EntityFilter, IdFilter, KeyFilter
from osmium.filter import TagFilter as ValueFilter

from ...arrays import Objects
from ...heartbeat import beat
from ...layers.layer import Layer
from ...layers.osm_shapes import Geometry, Place, Relation
from ...layers.osm_tags import BACKGROUND, TYPES, TagFilter, keys_to_keep, osm_layer
from ...layers.request import Request
from ...limits import check_coordinates


class Repeated(RuntimeError):
    """A file holds an object twice."""


def read_features(
    file: Any, name: str, requests: Sequence[Request], *, located: bool
) -> list[Layer]:
    """A layer for each request, from one pass over the file; relations add one over the ways.

    If the file is `located`, its ways carry the places of their nodes.
    """
    objects, found = _Objects(file, name, located), [_Found(request) for request in requests]
    asking = {letter: _by_key(found, letter) for letter in TYPES}
    for each in objects.matching([layer.wanted for layer in found]):
        beat()
        tag, kept, which = each.tags.get, False, (letter := each.type_str(), each.id)
        for key, layers in asking[letter]:
            if (value := tag(key)) is not None:
                for layer, values in layers:
                    if values is None or value in values:
                        kept |= layer.offer(each, which)
        if kept:
            objects.add(each, letter)
    for layer in (each for each in found if each.request.role not in BACKGROUND):
        layer.request.check_rows(name, len(layer.objects))
    features = (each for layer in found if not layer.wanted.as_lines for each in layer.objects)
    geometry = objects.finish({number for letter, number in features if letter == "w"})
    return [(_lines if each.wanted.as_lines else _sites)(name, each, geometry) for each in found]


def _by_key(found: list["_Found"], letter: str) -> list[tuple[str, list[tuple["_Found", Any]]]]:
    """For one type of object: each key, with the layers that ask for it and their values."""
    asking: dict[str, list[tuple[_Found, Any]]] = {}
    for layer in (each for each in found if letter in each.wanted.letters):
        for key, values in layer.wanted.rules.items():
            asking.setdefault(key, []).append((layer, values))
    return list(asking.items())


@dataclass
class _Found:
    """What one request matched."""

    request: Request
    objects: list[tuple[str, int]] = field(default_factory=list)
    tags: list[dict[str, str | None]] = field(default_factory=list)
    area: list[bool] = field(default_factory=list)
    """Whether each feature includes what its lines enclose."""

    def __post_init__(self) -> None:
        self.wanted = TagFilter.of(self.request)
        keys = [*self.wanted.rules, *keys_to_keep(self.request), *self.wanted.keys]
        self._keys, self._last = list(dict.fromkeys(keys)), None
        self._alike: dict[tuple[Any, ...], dict[str, str | None]] = {}
        # There may be ten buildings to a road, and only their places matter.
        self._bare = self.wanted.as_lines and not self.wanted.network

    def offer(self, each: Any, which: tuple[str, int]) -> bool:
        """Take an object that has one of the tags, if it is wanted and not yet taken."""
        if self._bare:
            self.objects.append(which)
            return True
        if each is self._last:
            return False
        self._last, tags = each, _tags(each.tags, self._keys)
        if not (kind := self.wanted.kind(tags)):
            return False
        if not self.wanted.network:
            if (letter := which[0]) == "r" and each.tags.get("type") == "waterway":
                return False  # its ways have the tag themselves
            self.area.append(letter != "n" and self.wanted.is_area(each.tags))
        tags["kind"] = kind
        self.objects.append(which)
        self.tags.append(self._alike.setdefault(tuple(tags.items()), tags))
        return True


def _tags(tags: Any, keys: list[str]) -> dict[str, str | None]:
    """Each question to osmium is slow, and most roads have only a class and a name."""
    found: dict[str, str | None] = {}
    left = len(tags)
    for key in keys:
        if (value := tags.get(key)) is not None:
            found[key] = value
            if not (left := left - 1):
                break
    return found


class _Objects:
    """Gathers the geometry of the objects that are wanted, and of their members."""

    def __init__(self, file: Any, name: str, located: bool) -> None:
        self._file, self._name = file, name
        self._store = None if located else osmium.index.create_map("flex_mem")
        self._factory, self._size = osmium.geom.WKBFactory(), 0
        self._nodes: dict[int, Place | None] = {}
        self._ways: dict[int, bytes | None] = {}
        self._broken: dict[int, list[tuple[int, Place | None]]] = {}
        self._relations: dict[int, Relation] = {}
        self._known = {"n": self._nodes.keys(), "w": self._ways.keys(), "r": self._relations.keys()}

    def matching(self, wanted: list[TagFilter]) -> Any:
        """Most objects are turned away here, before Python sees them."""
        objects = self._processor(osmium.osm.OBJECT)
        if all(each.as_lines for each in wanted):
            objects = self._processor(osmium.osm.NODE | osmium.osm.WAY)
            objects = objects.with_filter(EntityFilter(osmium.osm.WAY))
        rules = [rule for each in wanted for rule in each.rules.items()]
        if not all(values for _, values in rules):
            return objects.with_filter(KeyFilter(*{key for key, _ in rules}))
        pairs = {(key, value) for key, values in rules for value in values or ()}
        return objects.with_filter(ValueFilter(*pairs))

    def add(self, each: Any, letter: str) -> None:
        number = each.id
        if number in self._known[letter]:
            raise Repeated(f"{TYPES[letter]} {number} is there twice")
        if letter == "n":
            self._nodes[number] = _place(each)
        elif letter == "r":
            members = dict.fromkeys((m.type, m.ref, m.role) for m in each.members)
            self._relations[number] = Relation.of(each.tags.get("type"), list(members))
        else:
            try:
                self._ways[number] = wkb = bytes.fromhex(self._factory.create_linestring(each))
                self._size += len(wkb) // 16
            except (osmium.InvalidLocationError, RuntimeError):
                self._ways[number] = None
                self._broken[number] = [(node.ref, _place(node)) for node in each.nodes]
            if not len(self._ways) % 10_000:
                check_coordinates(self._name, self._size)

    def finish(self, shaped: set[int]) -> Geometry:
        """The `shaped` ways, and those of relations, become shapely's. A network needs only WKB."""
        while self._fetch("r", self._members("r")):
            pass  # a site can hold a multipolygon, or another site
        self._fetch("w", self._members("w"))
        late = {ref for nodes in self._broken.values() for ref, place in nodes if not place}
        self._fetch("n", set(self._not_stored(self._members("n") | late)))

        wanted = list((shaped | self._members("w")) & self._ways.keys())
        lines = shapely.from_wkb(np.array([self._ways[way] for way in wanted], dtype=object))
        ways, cuts = dict(zip(wanted, lines.tolist(), strict=True)), {}
        for way, nodes in self._broken.items():
            places = [place or self._nodes.get(ref) for ref, place in nodes]
            ways[way] = _pieces(places)
            self._ways[way] = ways[way].wkb
            if not all(places):
                cuts[way] = [p for a, b in pairwise(places) if not (a and b) and (p := a or b)]
        return Geometry(self._nodes, ways, self._ways, cuts, self._relations)

    def _members(self, letter: str) -> set[int]:
        return {ref for each in self._relations.values() for ref in each.refs(letter)}

    def _not_stored(self, nodes: set[int]) -> Iterator[int]:
        """The store misses an editor's negative ids, and can miss nodes that are out of order."""
        for ref in nodes:
            try:
                if self._store is None or ref < 0:
                    raise KeyError(ref)
                location = self._store.get(ref)
                self._nodes[ref] = location.lon, location.lat
            except (KeyError, osmium.InvalidLocationError):
                yield ref

    def _fetch(self, letter: str, wanted: set[int]) -> bool:
        """Add the objects with these ids, and tell whether any was new."""
        known = self._known[letter]
        wanted, before = {ref for ref in wanted if ref not in known}, len(known)
        if not wanted:
            return False
        objects = self._processor(getattr(osmium.osm, TYPES[letter].upper()), places=letter == "w")
        # The filter takes 4 MB for each block of ids that it touches. Made-up ids can touch many.
        few = min(wanted) > 0 and (letter == "n" or len({ref >> 25 for ref in wanted}) < 100)
        for each in objects.with_filter(IdFilter(wanted)) if few else objects:
            beat()
            if each.id in wanted:
                self.add(each, letter)
        return len(known) > before

    def _processor(self, entities: Any, *, places: bool = True) -> Any:
        objects: Any = osmium.FileProcessor(self._file, entities)
        if self._store is None or not places:
            return objects
        locator = osmium.NodeLocationsForWays(self._store)
        locator.ignore_errors()
        return objects.with_filter(locator)


def _place(node: Any) -> Place | None:
    return (node.lon, node.lat) if node.location.valid() else None


def _pieces(places: list[Place | None]) -> Any:
    """The lines through the nodes that are known, or else those nodes."""
    runs = [list(run) for known, run in groupby(places, bool) if known]
    lines = [run for run in runs if len(run) > 1]
    if len(lines) == 1:
        return shapely.LineString(lines[0])
    return shapely.MultiLineString(lines) if lines else shapely.MultiPoint([r[0] for r in runs])


def _lines(name: str, found: _Found, geometry: Geometry) -> Layer:
    ids = [way for _, way in found.objects]
    lines: Objects = np.fromiter((geometry.wkb[way] for way in ids), object, len(ids))
    layer = osm_layer(name, found.request, lines, found.objects, found.tags)
    cut = np.array([way in geometry.cuts for way in ids], dtype=bool)
    ends = np.reshape([end for k in np.flatnonzero(cut) for end in geometry.cuts[ids[k]]], (-1, 2))
    return replace(layer.flawed("ways-cut", cut), cut_ends=ends) if cut.any() else layer


def _sites(name: str, found: _Found, geometry: Geometry) -> Layer:
    shapes, partial = geometry.shapes(found.objects, np.array(found.area, dtype=bool))
    layer = osm_layer(name, found.request, shapes, found.objects, found.tags)
    return layer.flawed("outline-not-area:part", partial)
