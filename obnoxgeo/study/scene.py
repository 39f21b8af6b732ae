"""Everything that is settled before a search: the graph, the sites on it, and what is allowed."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Objects
from ..errors import InputError, Notice
from ..network import earth
from ..network.graph import Graph
from ..solvers.alternatives import Point, Ruler
from ..solvers.harm import Harm, Objective
from ..solvers.optima import Optima
from ..solvers.problem import Problem
from ..solvers.spans import Spans
from ..wording import count
from .build import Built, Omission
from .constraints import Constraint, constraints, remaining
from .layer import Inputs, Layer, Source
from .model import Model
from .progress import Progress
from .settings import Settings
from .sites import FAR, OTHER_CRS, Sites, by_distance, located, place_sites, shapes_of, snap_points
from .weights import amounts


@dataclass(frozen=True, eq=False)
class Service:
    """The sites to stay near to."""

    name: Objects
    weight: Floats
    position: Floats


@dataclass(frozen=True, eq=False)
class Scene:
    built: Built
    settings: Settings
    sites: Sites
    model: Model
    harm: Harm
    reached: Spans
    """Where harm reaches a site."""
    covered: Spans
    """Where the network lies in a site."""
    constraints: list[Constraint]
    allowed: Spans
    service: Service | None
    service_vertex: Ints
    sources: list[Source]
    notices: list[Notice]
    omissions: list[Omission]

    @property
    def graph(self) -> Graph:
        return self.model.graph

    @cached_property
    def problem(self) -> Problem:
        return self.model.problem(self.sites.r)

    @cached_property
    def ruler(self) -> Ruler:
        return Ruler(self.problem)

    @cached_property
    def optimum(self) -> Optima:
        """The best allowed points for one facility, by harm alone."""
        return Westmost(self, self.harm).best(self.allowed)

    @cached_property
    def unreached(self) -> Spans:
        """The edges from which harm reaches no site."""
        nothing = np.ones(len(self.graph.u), dtype=bool)
        nothing[self.reached.edge] = False
        if self.model.flow is not None:  # a closed gap is no stretch of its own
            nothing &= (self.model.flow != 0) | (self.graph.length > self.built.settings.tolerance)
        return Spans.whole(self.graph.length)[nothing].solid()

    def points(self, edge: Ints, offset: Floats) -> Floats:
        return self.built.network.points(self.graph.position(edge, offset))

    def point_at(self, position: float) -> Point:
        edge, offset = self.graph.locate(np.array([position]))
        return Point(int(edge[0]), float(offset[0]))

    def westmost_first(self, optima: Optima) -> Optima:
        """Order tied points from west to east, then south to north."""
        lon, lat = np.round(earth.degrees(self.points(optima.edge, optima.offset)), 7).T
        order = np.lexsort((lat, lon))
        return Optima(optima.value, optima.edge[order], optima.offset[order])


class Westmost:
    """An `Objective` whose ties break by geography."""

    def __init__(self, scene: Scene, objective: Objective) -> None:
        self._scene, self._objective, self.solver = scene, objective, objective.solver

    def best(self, allowed: Spans) -> Optima:
        return self._scene.westmost_first(self._objective.best(allowed))


def prepare(built: Built, inputs: Inputs, settings: Settings, progress: Progress) -> Scene:
    progress.stage("Snapping the sites", 0.6)
    network, notices, omissions = built.network, list(built.notices), list(built.omissions)
    sites = place_sites(built, inputs.sites, settings, notices, omissions)
    service = None
    if inputs.service is not None:
        service = _service(built, inputs.service, settings, notices, omissions)
    anchors = sites.anchors
    anchored = sites.used[anchors.feature]
    position = np.append(anchors.position[anchored], service.position if service else [])
    directed = settings.distance == "downstream"
    graph, vertex, flow = network.cut(network.graph, position, directed=directed)
    if flow is not None and settings.reverse:
        flow = -flow
    air = None
    if settings.distance == "straight":
        shapes = sites.shapes if sites.used.all() else shapes_of(sites.layer.subset(sites.used))
        air = replace(network), shapes  # a copy without the search index, which is large
    model = Model(graph, anchors.feature[anchored], vertex[: anchored.sum()], flow, air)

    progress.stage("Finding where the facility may go", 0.65)
    harm = model.harm(sites.r, "auto" if settings.tree else settings.solver, progress.tick)
    connected = flow is None and not network.component[network.kept].any()
    reached = Spans.whole(graph.length) if connected else harm.above(0.0)
    if not len(reached):
        raise InputError(
            "No stretch of the network has a site below it. If the lines are drawn from the mouth "
            "to the source, use --reverse."
        )
    rules = constraints(built, graph, sites, inputs, settings, notices, omissions)
    covered = graph.spans(anchors.covered.low, anchors.covered.high)
    inner = [Constraint("Keeping out of the sites themselves", covered)] if len(covered) else []
    allowed = remaining(reached, rules + inner, float(graph.length.sum()))

    layers = [("sites", inputs.sites), ("service", inputs.service), ("at", inputs.proposals)]
    layers += [("within", layer) for layer in inputs.within]
    layers += [("exclude", layer) for layer, _ in inputs.exclude]
    sources = [built.source, *(layer.source(role) for role, layer in layers if layer is not None)]
    return Scene(
        built, settings, sites, model, harm, reached, covered, rules, allowed,
        service, vertex[anchored.sum() :], sources, notices, omissions,
    )  # fmt: skip


def _service(
    built: Built, layer: Layer, settings: Settings, notices: list[Notice], omissions: list[Omission]
) -> Service:
    layer = located(built, layer, OTHER_CRS, notices, omissions, snaps=True)
    weight, name = np.ones(len(layer)), layer.names()
    if settings.service_weight:
        weight = amounts(layer, settings.service_weight, "--service-weight", settings.decimal)
    if not weight.any():
        raise InputError(f"{layer.name}: every service weight is 0. Choose another field.")
    if not weight.all():
        message = (
            f"Left out {count((weight == 0).sum(), 'service site')} with weight 0: "
            f"{layer.describe(weight == 0)}."
        )
        notices.append(Notice("zero-service-weight", message))
        omissions.append(Omission(f"{layer.name}: weight 0", name[weight == 0].tolist()))
    position, moved = snap_points(built, layer)
    if (far := (moved > FAR) & (weight > 0)).any():
        message = f"Service sites far from the network: {by_distance(name[far], moved[far])}."
        notices.append(Notice("far-service-sites", message))
    order = np.lexsort((name.astype(str), weight, position))
    order = order[weight[order] > 0]
    return Service(name[order], weight[order], position[order])
