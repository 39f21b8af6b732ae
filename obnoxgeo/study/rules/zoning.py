"""The rules that a study's zones, rasters, setbacks and conditions make."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...arrays import Bools, Floats
from ...errors import InputError, OptionError
from ...journal import Journal
from ...layers.layer import Layer
from ...layers.osm_shapes import closed
from ...layers.raster import Raster
from ...network.geodesy.earth import WGS84, degrees
from ...network.geodesy.shapes import POLYGON, Shapes, repaired, single_parts
from ...network.graph import Graph
from ...network.linework import Linework
from ...network.zones import MARGIN, inside, near
from ...solvers.spans import Spans
from ...wording import metres, term
from ..definition.inputs import ExcludeInput, LandInput
from ..land.usable import Land
from ..loading import LoadedStudy
from ..prepare.placing import located, note_repairs, only_areas, shapes_of
from ..prepare.sites import Sites
from ..prepare.weights import amounts
from .rasters import RasterRule, tests_of
from .rule import Rule, Zone
from .upstream import upstream

ASTRAY = 100_000.0
"""A rule's layer this many metres from the network is more likely misplaced than met."""

SCRAP = 10_000.0
"""A part with fewer metres of road, and under a tenth of the longest's, leads nowhere."""


def line_rules(loaded: LoadedStudy, graph: Graph) -> list[Rule]:
    """The rule that says which lines may hold the facility, if there is one."""
    built, linework = loaded.built, loaded.built.linework
    if built.candidates is None:
        return []
    segment = linework.segments
    segment = segment[built.rows.any(~built.candidates)[linework.origin[segment]]]
    forbidden = graph.spans(linework.position[segment], linework.position[segment + 1])
    if condition := loaded.study.network.candidates_where:
        return [Rule(f"The condition {condition}", forbidden)]
    words = "Keeping off motorways, slip roads, bridges, tunnels, driveways and restricted roads"
    small = linework.kept & scraps(linework)
    cut_off = graph.spans(linework.whole.start[small], linework.whole.end[small])
    return [
        Rule(words, forbidden, implied=True),
        Rule("Keeping off short roads that join no others", cut_off, implied=True),
    ]


def scraps(linework: Linework) -> Bools:
    """Which edges are of a part that is too short to be an island's network."""
    length = np.bincount(linework.component, linework.whole.length)
    return (length < min(SCRAP, length[0] / 10))[linework.component]


@dataclass(frozen=True, eq=False)
class Zoning:
    loaded: LoadedStudy
    graph: Graph
    land: Land | None
    journal: Journal
    tick: Callable[[], None]

    def rules(self, sites: Sites) -> list[Rule]:
        loaded, area = self.loaded, self.loaded.built.area
        found = [self._within(area, area.name, 0)] if area else []
        found += self._dry(loaded.study.land) if loaded.study.land else []
        for each in loaded.study.within:
            rule = self._within(loaded.layers[each], loaded.titles[each], each.buffer)
            found.append(rule.stated(each))
        for table in loaded.study.exclude:
            found += self._excluding(table, loaded.titles[table])
        for layer in sites.layers:
            if layer.beyond:
                rule = self._rule("Keeping inside the data", Zone(layer.beyond, np.zeros(1)))
                found.append(replace(rule, implied=True))
            if (setback := layer.table.setback) is None:
                continue
            how = (
                f"in the field {setback!r}" if isinstance(setback, str) else f"of {metres(setback)}"
            )
            words = f"The setback {how}" + (f" from {layer.title}" if len(sites.layers) > 1 else "")
            rule = self._rule(words, Zone(layer.shapes, layer.setbacks))
            found.append(replace(rule, basis=layer.table.basis, given=setback))
        return found

    def _dry(self, table: LandInput) -> list[Rule]:
        """OpenStreetMap's land, and the ground beside its lines, is neither sea nor water. A gate
        may still be, as on a river."""
        ground, rules = self.loaded.built.ground, []
        downloaded = table.source is None and self.loaded.built.area is not None
        if table in self.loaded.layers and not downloaded:
            background = self.loaded.layers[table].background
            if background is not ground.background:
                ground = replace(ground, background=background, area=None)
        if ground.background is None:
            return []
        self.journal.findings.extend(ground.findings)
        for name, flat in (("the sea", ground.sea), ("mapped water", ground.water)):
            shapes = Shapes.of(ground.linework.conformal.outline(flat), WGS84)
            zone, nothing = Zone(shapes, np.zeros(shapes.count)), Spans.whole(np.empty(0))
            rules.append(
                Rule(
                    f"Keeping the land out of {name}",
                    nothing,
                    zone,
                    implied=True,
                    applies_to="land",
                )
            )
        return rules

    def inside_sites(self, sites: Sites) -> list[Rule]:
        covered, shapes, graph = sites.anchors.covered, sites.shapes, self.graph
        areas = np.bincount(shapes.feature[shapes.dimension == POLYGON], minlength=len(sites)) > 0
        # Where residential land covers the roads, that is the truth, and no census.
        mapped = np.array([each.features.from_osm for each in sites.layers], bool)[sites.layer]
        in_areas = covered[(areas & ~mapped)[covered.edge]]
        self._check_cover(graph.spans(in_areas.low, in_areas.high).length / graph.length.sum())
        # A setback that goes beyond its site's reach has done this already.
        bare = np.concatenate([areas[:0], *(e.setbacks <= e.table.reach for e in sites.layers)])
        covered, areas = covered[(sites.used & bare)[covered.edge]], areas & bare
        if not (len(covered) or areas.any()):
            return []
        zone = Zone(shapes.subset(areas), np.zeros(areas.sum())) if areas.any() else None
        forbidden = graph.spans(covered.low, covered.high)
        return [Rule("Keeping out of the sites themselves", forbidden, zone, implied=True)]

    def _check_cover(self, share: float) -> None:
        """Among areas that tile the land, the winner is wherever they happen to leave a gap."""
        if share > 0.5:
            self.journal.warn("sites-cover-network", share=share)
        if share > 1 - 1e-9:
            said = self.journal.findings[-1]
            raise InputError(f"Keeping out of the sites themselves leaves nothing. {said}")

    def _rule(self, words: str, zone: Zone) -> Rule:
        self.tick()
        linework, graph = self.loaded.built.linework, self.graph
        if not len(zone.shapes.parts):
            found = Spans.whole(graph.length)[:0]
        else:
            if not zone.keeps_inside:
                overlap = near(linework, zone.shapes, zone.radius + MARGIN)
            elif zone.radius.max() > 0:
                overlap = near(linework, zone.shapes, np.maximum(zone.radius - MARGIN, 0))
            else:
                overlap = inside(linework, zone.shapes, -zone.radius)
            found = graph.spans(overlap.start, overlap.end)
        outside = Spans.whole(graph.length).without(found).solid() if zone.keeps_inside else found
        return Rule(words, outside, zone)

    def _located(self, layer: Layer, role: str, buffer: float | None) -> Layer:
        layer = located(self.loaded.built, layer, self.journal, role, buffer)
        note_repairs(layer, self.journal)
        return layer

    def _within(self, layer: Layer, title: str, buffer: float) -> Rule:
        layer = self._located(layer, "within", max(buffer, 0))
        shapes = shapes_of(layer) if buffer > 0 else self._as_one_area(layer)
        how = f"within {metres(buffer)} of" if buffer > 0 else "inside"
        words = (
            f"Keeping {metres(abs(buffer))} {how} {title}"
            if buffer < 0
            else f"Keeping {how} {title}"
        )
        return self._rule(words, Zone(shapes, np.full(shapes.count, buffer), True, title))

    def _as_one_area(self, layer: Layer) -> Shapes:
        """A layer's polygons as one, so that the borders between them are no borders."""
        layer = only_areas(layer, f"{term.within} needs polygons", self.journal)
        parts = single_parts(repaired(single_parts(layer.geometry)[0]))[0]
        if not len(areas := parts[shapely.get_dimensions(parts) == POLYGON]):
            raise InputError(f"{layer.name}: {term.within} needs polygons, and these have no area.")
        if layer.crs and layer.crs.is_geographic:  # nor is the 180° meridian
            here = degrees(self.loaded.built.linework.xyz[:1])[0, 0]
            turns = np.round((here - shapely.bounds(areas)[:, ::2].mean(axis=1)) / 360)
            xy, part = shapely.get_coordinates(areas, return_index=True)
            areas = shapely.set_coordinates(areas, xy + turns[part, None] * [360, 0])
        return shapes_of(replace(layer, geometry=np.array([shapely.union_all(areas)])))

    def _excluding(self, table: ExcludeInput, title: str) -> list[Rule]:
        raster, more = self.loaded.rasters.get(table), list[Rule]()
        if (raster is not None) != table.tests_cells:
            raise OptionError(
                f"{title} is a raster. Say which cells it forbids, with a test such as "
                f"{term['exclude.codes']} or {term['exclude.above']}."
                if raster
                else f"{title} is no raster, so it has no cells to test. "
                f"Filter it with {term['exclude.where']}."
            )
        if not raster and self.loaded.layers[table].absent:
            self.journal.warn("idle-exclusion:absent", title)
            return []
        buffer = table.buffer
        if isinstance(buffer, str) and (raster or table.upstream_of):
            raise OptionError(
                f"{title} has no features of its own, so its buffer cannot be a field."
            )
        how = f"Keeping out of {title}"
        if isinstance(buffer, str):
            layer = self._features(table, None)
            radius = amounts(layer, buffer, term["exclude.buffer"], table.decimal)
            zone = Zone(shapes_of(layer), radius, title=title)
            how = f"Keeping the distance in the field {buffer!r} from {title}"
        else:
            if raster:
                zone, more = self._cells(raster, table, title, buffer)
            else:
                layer = self._features(table, buffer)
                shapes = shapes_of(layer)
                if intakes := table.upstream_of:
                    shapes = upstream(layer, self.loaded.layers[intakes], table, self.journal)
                zone = Zone(shapes, np.full(shapes.count, buffer), title=title)
            how = f"Keeping {metres(buffer)} from {title}" if buffer else how
        if table.upstream_of:
            how += f", {_reach(table)}above {self.loaded.titles[table.upstream_of]}"
        rule = self._rule(how + tests_of(table), zone)
        # With land, a zone away from the lines has its use. A raster with no such cell has said so.
        if not (len(rule.forbidden) or self.loaded.study.land or table.flag) and (
            zone.shapes.count or not raster
        ):
            check = "its tests" if raster else "the distance"
            self.journal.warn("idle-exclusion", rule=rule.words, check=check)
        elif len(zone.shapes.parts) and not len(rule.forbidden):
            away = float(self.loaded.built.linework.outside(zone.shapes.xyz).min())
            if away > ASTRAY + zone.radius.max():
                self.journal.warn("idle-exclusion:astray", title, away=away)
        return [each.stated(table) for each in (rule, *more)]

    def _features(self, table: ExcludeInput, buffer: float | None) -> Layer:
        """A footprint seeks out empty ground, so it keeps out of an outline that was cut, too."""
        layer = self._located(self.loaded.layers[table], "exclude", buffer)
        geometry, land = layer.geometry.copy(), self.loaded.study.land
        for k in np.flatnonzero(layer.incomplete) if land and land.footprint else ():
            geometry[k] = closed(geometry[k])
        return replace(layer, geometry=geometry)

    def _cells(
        self, raster: Raster, table: ExcludeInput, title: str, buffer: float
    ) -> tuple[Zone, list[Rule]]:
        """The cells that meet the tests, and the rule to stay where the raster can tell."""
        conformal = self.loaded.built.linework.conformal
        tested = RasterRule(raster, table, title, buffer, conformal)
        zone, data = tested.zones(self._box(), self.journal)
        if table.no_data == "allow":
            return zone, []
        rule = self._rule(f"Keeping to where {title} has data", data)
        if len(rule.forbidden) and not table.flag:
            length, whole = rule.forbidden.length, self.graph.length.sum()
            self.journal.warn("raster-incomplete", title, length=length, share=length / whole)
        return zone, [
            replace(rule, implied=True, remedy=f"Or set {term['exclude.no_data']:allow}.")
        ]

    def _box(self) -> Floats:
        """Round the lines and the land."""
        boxes = self.loaded.built.linework.bounds[None]
        if self.land:
            boxes = np.vstack([boxes, shapely.bounds(self.land.pieces)])
        return np.append(boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0))


def _reach(table: ExcludeInput) -> str:
    if table.hours is not None:
        return f"up to {table.hours:g} hours "
    return "" if table.upstream is None else f"up to {metres(table.upstream)} "
