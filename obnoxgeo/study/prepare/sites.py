"""Weigh the sites of all layers, and put them on the network."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from ...arrays import Bools, Floats, Ints, Objects, least_per_group
from ...errors import InputError
from ...journal import Journal
from ...layers.layer import Layer, as_text
from ...layers.osm_tags import TagFilter
from ...layers.request import Request
from ...limits import check_sites
from ...network.geodesy import earth
from ...network.geodesy.shapes import Shapes
from ...network.linework import Linework
from ...network.snap import OFF_NETWORK, Anchors, snap
from ...wording import count, listing, metres, term
from ..definition.inputs import SitesInput
from ..loading import LoadedStudy
from .placing import FAR, by_distance, located, shapes_of
from .weights import amounts, sensitivities

DIVIDE = 100.0
"""A site this many metres nearer to a part that was left out belongs to that part."""


@dataclass(frozen=True, eq=False)
class SiteLayer:
    """The rows of one layer that are sites."""

    table: SitesInput
    title: str
    features: Layer
    r: Floats
    shapes: Shapes
    beyond: Shapes | None = None
    """If this is the edge of the data: the ground that lies beyond it."""

    @cached_property
    def setbacks(self) -> Floats:
        if isinstance(given := self.table.setback, str):
            return amounts(self.features, given, term.setback, self.table.decimal)
        return np.full(len(self.r), given or 0.0)


@dataclass(frozen=True, eq=False)
class Sites:
    """The sites of all `layers`, in turn. Those beyond max_snap, or on another river, are not
    `used`, except as straight-line neighbours: they keep their setback, and can be the nearest."""

    layers: list[SiteLayer]
    layer: Ints
    """The index of each site's layer."""
    name: Objects
    r: Floats
    shapes: Shapes
    anchors: Anchors
    position: Floats
    moved: Floats
    used: Bools

    def __len__(self) -> int:
        return len(self.r)

    @cached_property
    def layer_name(self) -> Objects:
        return np.array([each.title for each in self.layers], dtype=object)[self.layer]

    @cached_property
    def row(self) -> Objects:
        return np.concatenate([self.name[:0], *(as_text(e.features.row) for e in self.layers)])

    @cached_property
    def named(self) -> Bools:
        """Whether each site has a name of its own, and not just its row."""
        nouns = np.array([f"{each.features.row_noun} " for each in self.layers], dtype=object)
        return self.name != nouns[self.layer] + self.row

    @cached_property
    def is_edge(self) -> Bools:
        """Which is the edge of the data: it counts as a site, but is no place."""
        return np.array([each.beyond is not None for each in self.layers], dtype=bool)[self.layer]

    @cached_property
    def off_network(self) -> Bools:
        """Whether a site's way to the network counts as distance."""
        on = np.zeros(len(self), dtype=bool)
        on[self.anchors.feature[self.anchors.added == 0]] = True
        return ~on

    @property
    def sensitivity_field(self) -> str | None:
        """The field whose own numbers the sensitivities are, if there is one."""
        tables = [each.table for each in self.layers if not each.beyond]
        fields = {None if each.classes or each.scale != 1 else each.sensitivity for each in tables}
        return fields.pop() if len(fields) == 1 else None

    @property
    def unit(self) -> str:
        """Of the clearance."""
        tables = [each.table for each in self.layers if not each.beyond]
        if not any(each.sensitivity or each.weight or each.scale != 1 for each in tables):
            return "m"
        if len(tables) == 1 and tables[0].weight and tables[0].scale == 1:
            return f"m × {tables[0].weight}"
        return f"m per unit of {self.sensitivity_field or 'sensitivity'}"

    def called(self, site: int) -> str:
        """A site in a sentence, with its layer if there are several."""
        if len(self.layers) == 1 or self.layers[self.layer[site]].beyond:
            return str(self.name[site])
        return f"{self.name[site]} ({self.layer_name[site]})"

    @cached_property
    def spot(self) -> Floats:
        """One point of each site's real geometry."""
        part = least_per_group(self.shapes.feature)
        return earth.cartesian(
            shapely.get_coordinates(shapely.point_on_surface(self.shapes.parts[part]))
        )

    @cached_property
    def order(self) -> Ints:
        """A rank for each site that does not depend on the order of the rows."""
        lon, lat = np.round(earth.degrees(self.spot), 7).T
        return np.argsort(np.lexsort((self.name.astype(str), lat, lon, -self.r)))


def place_sites(loaded: LoadedStudy, journal: Journal) -> Sites:
    if not loaded.study.sites:
        if loaded.study.network.edge == "keep-away":
            journal.warn("no-effect", reason=f"{term['network.edge']} has no effect without sites.")
        return _no_sites(loaded)
    layers = [_weighed(loaded, table, journal) for table in _present(loaded, journal)]
    stated = len(layers)
    if loaded.study.network.edge == "keep-away":
        layers += _edge(loaded, layers)
    layer = np.repeat(np.arange(len(layers)), [len(each.r) for each in layers])
    name = np.concatenate([each.features.names(each.table.name_field) for each in layers])
    shapes = Shapes.joined([each.shapes for each in layers])
    ends = np.cumsum([len(each.shapes.xyz) for each in layers])
    layers = [  # so that the points are held once
        replace(each, shapes=replace(each.shapes, xyz=own))
        for each, own in zip(layers, np.split(shapes.xyz, ends), strict=False)
    ]
    reach, built = np.array([each.table.reach for each in layers])[layer], loaded.built
    passing = built.passing if loaded.study.distance == "network" else None
    limits = [np.inf if each.table.max_snap is None else each.table.max_snap for each in layers]
    limit, r = np.array(limits)[layer], np.concatenate([each.r for each in layers])
    # A site stands for another only if it is sure to count, and to stay as sensitive.
    sure = (reach <= limit) & (loaded.command != "robustness")
    kind = r * sure * (loaded.study.distance != "downstream")
    anchors = snap(built.linework, shapes, reach, passing, kind)
    nearest = anchors.nearest()
    moved = anchors.moved[nearest]
    used = moved <= limit
    if not used[layer < stated].any():
        best = moved[layer < stated].argmin()
        raise InputError(
            f"{layers[layer[best]].features.name} has no usable site: the nearest is "
            f"{metres(moved[best])} from the network, beyond {term.max_snap}. Raise it, or check "
            "the layers' CRSs."
        )
    sites = Sites(layers, layer, name, r, shapes, anchors, anchors.position[nearest], moved, used)
    elsewhere = _on_other_rivers(loaded, sites, journal)
    for k in range(stated):
        _warn_of_far_sites(loaded, sites, (layer == k) & ~elsewhere, layers[k], journal)
    return replace(sites, used=used & ~elsewhere)


def _present(loaded: LoadedStudy, journal: Journal) -> list[SitesInput]:
    absent = [each for each in loaded.study.sites if loaded.layers[each].absent]
    if len(absent) == len(loaded.study.sites):
        wanted = " or ".join(
            f"{TagFilter.of(Request('sites', None, tags=each.tags))}"
            + (f" where {each.where}" if each.where and len(absent) == 1 else "")
            for each in absent
        )
        raise InputError(
            f"{loaded.layers[absent[0]].name} has no {wanted}. Check the area, or choose others "
            f"with {term['sites.tags']}, or give a layer of your own."
        )
    for table in absent:
        journal.warn("no-effect:absent", loaded.titles[table])
    return [each for each in loaded.study.sites if each not in absent]


def typical(layers: list[SiteLayer]) -> float:
    """The sensitivity that a site beyond the edge of the data is taken to have."""
    return float(np.median(np.concatenate([each.r for each in layers])))


def _edge(loaded: LoadedStudy, layers: list[SiteLayer]) -> list[SiteLayer]:
    """The data's outline as one site, unless it is all coast."""
    edge = loaded.built.ground.edge(np.concatenate([each.shapes.xyz for each in layers]))
    if edge.line.is_empty:
        return []
    title, outline = "Edge of the data", loaded.built.linework.conformal.outline
    line = outline(np.array([edge.line]))
    name = {"name": np.array(["the edge of the data"], object)}
    features = Layer(title, line, earth.WGS84, np.ones(1, object), ["name"], name)
    beyond = Shapes.of(outline(np.array([edge.beyond])), earth.WGS84)
    r = np.array([typical(layers)])
    return [SiteLayer(SitesInput(), title, features, r, shapes_of(features), beyond)]


def _no_sites(loaded: LoadedStudy) -> Sites:
    nothing, none = np.empty(0, object), np.empty(0)
    shapes = Shapes.of(nothing, earth.WGS84)
    anchors = snap(loaded.built.linework, shapes, none)
    return Sites([], none.astype(int), nothing, none, shapes, anchors, none, none, none > 0)


def _weighed(loaded: LoadedStudy, table: SitesInput, journal: Journal) -> SiteLayer:
    layer = loaded.layers[table]
    check_sites(layer.name, len(layer))
    layer = located(loaded.built, layer, journal, "sites", table.max_snap)
    r = sensitivities(layer, table, journal)
    if not r.any():
        raise InputError(
            f"{layer.name} has no usable site: every sensitivity is 0. Choose another field."
        )
    layer = layer.without("zero-sensitivity", r == 0, "sensitivity 0", journal, table.name_field)
    return SiteLayer(table, loaded.titles[table], layer, r[r > 0], shapes_of(layer))


def by_lines_left_out(linework: Linework, sites: Sites, among: Bools) -> Bools:
    """Which of some sites are clearly nearer to a line that is not connected than to the rest."""
    found = among & sites.used & (sites.moved > DIVIDE) & ~linework.kept.all()
    if found.any():
        doubtful = sites.shapes.subset(found)
        there = snap(replace(linework, kept=~linework.kept), doubtful, np.zeros(doubtful.count))
        found[found] = there.moved[there.nearest()] < sites.moved[found] - DIVIDE
    return found


def _on_other_rivers(loaded: LoadedStudy, sites: Sites, journal: Journal) -> Bools:
    downstream = np.full(len(sites), loaded.study.distance == "downstream")
    if not (elsewhere := by_lines_left_out(loaded.built.linework, sites, downstream)).any():
        return elsewhere
    nearest_first = np.flatnonzero(elsewhere)[np.argsort(sites.moved[elsewhere], kind="stable")]
    names = [sites.called(k) for k in nearest_first]
    journal.warn("other-basin", count=count(len(names), "site"), sites=listing(names, len(names)))
    if not (sites.used & ~elsewhere).any():
        raise InputError(f"There is no usable site. {journal.findings[-1]}")
    journal.omissions.append(("Sites on another river", names))
    return elsewhere


def _warn_of_far_sites(
    loaded: LoadedStudy, sites: Sites, own: Bools, layer: SiteLayer, journal: Journal
) -> None:
    source, name, moved = layer.features.name, sites.name, sites.moved
    if (beyond := own & ~sites.used).any():
        listed = by_distance(name[beyond], moved[beyond], sign=1)
        journal.warn("sites-left-out", source, count=count(beyond.sum(), "site"), sites=listed)
        journal.omissions.append((f"{source}: too far from the network", list(name[beyond])))
    far, off = (own & sites.used & (moved > max(d, layer.table.reach)) for d in (FAR, OFF_NETWORK))
    kinds = [
        (far & ~off, FAR, "counted as if at the nearest line"),
        (off, OFF_NETWORK, "with that straight way added to the distance"),
    ]
    if loaded.study.distance == "straight":  # only a far outlier suggests a mistake then
        limit = max(FAR, loaded.built.linework.width)
        kinds = [(far & (moved > limit), limit, "far beyond its extent")]
    for chosen, limit, effect in (each for each in kinds if each[0].any()):
        number, listed = count(chosen.sum(), "site"), by_distance(name[chosen], moved[chosen])
        journal.warn("far-sites", source, count=number, limit=limit, effect=effect, sites=listed)
