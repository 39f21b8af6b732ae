"""Haulage: the lorry-hours of all loads, each by the fastest way there and the fastest way back.

Between sources it is concave along an edge. So the least is at a junction, a source or the end of
a span, and only those are tried.
"""

from collections.abc import Callable
from copy import copy
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, Objects, finite, least_per_group
from ...solvers.optima import GroupOptima, Optima
from ...solvers.spans import Spans
from ...wording import Fact, figure
from ..definition.inputs import HaulageInput
from ..fields import Field
from ..prepare.site_distances import Location
from ..prepare.sited_network import SitedNetwork
from ..result.output_layer import OutputLayer
from ..rules.rule import Rule
from ..travel.traffic import Traffic
from .haul_routes import HaulRoutes
from .measure import Found, Marks, Measure, Row, Section

HOUR = 3600

ROUTED = 20
"""So many options get their routes. Facilities all do."""


class Haulage(Measure):
    name, field, label, title = "haulage", "haul_hours", "Haulage", "Least haulage"
    unit, shared = "lorry-hours", True
    claim = "it keeps the lorries on the road for the fewest hours."

    def __init__(self, network: SitedNetwork, table: HaulageInput) -> None:
        super().__init__(network)
        self._table, self._traffic = table, Traffic(network, table)
        self._search = self._traffic.search
        self._roads, self._graph = self._traffic.roads, network.graph

    def at(self, points: Spans) -> Floats:
        gates = self._roads.gates(self._graph.position(points.edge, points.low))
        return finite(self._search.legs(gates).sum(axis=0) / HOUR)

    def each_as_good(self, spans: Spans, level: Floats) -> tuple[Spans, Ints]:
        parts, owner = self._roads.graph.each_spans(*self._graph.stretches(spans))
        good, k = self._search.at_most(parts, HOUR * level[owner])
        own = Spans(owner[k], *self._roads.graph.stretches(good)).merged()
        whole = spans[own.edge]
        offsets = (self._offset(whole, position) for position in (own.low, own.high))
        point = np.flatnonzero(spans.low == spans.high)
        point = point[self.at(spans[point]) <= level[point]]
        return Spans.joined([Spans(whole.edge, *offsets), spans[point]]), np.append(own.edge, point)

    def peaks(self, spans: Spans, group: Ints) -> GroupOptima:
        points, group, hours, _ = self._tried(spans, group)
        top = least_per_group(group, hours)
        return GroupOptima(group[top], hours[top], points.edge[top], points.low[top])

    def best(self, spans: Spans) -> Optima:
        """With every junction that ties, once."""
        points, _, hours, place = self._tried(spans, np.zeros(len(spans), int))
        tied = np.flatnonzero(hours <= hours.min() * (1 + self.tie / 2))
        tied = tied[np.unique(place[tied], return_index=True)[1]]
        return Optima(float(hours.min()), points.edge[tied], points.low[tied])

    def _tried(self, spans: Spans, group: Ints) -> tuple[Spans, Ints, Floats, Floats]:
        """The points that could be best, their groups, their hours or inf if they are not, and a
        number that is the same for points at one vertex."""
        graph, (start, end) = self._roads.graph, self._graph.stretches(spans)
        parts, owner = graph.each_spans(start, end)
        inner = np.flatnonzero(graph.start[parts.edge] > start[owner])
        owner = np.concatenate([np.arange(len(spans)), np.arange(len(spans)), owner[inner]])
        position = np.concatenate([start, end, graph.start[parts.edge[inner]]])
        gates = self._roads.gates(position)
        place = np.where(gates.seconds[0, 0] == 0, -1.0 - gates.ends[0], position)
        label = np.unique(group, return_inverse=True)[1][owner]
        _, once, again = np.unique(place + 1j * label, return_index=True, return_inverse=True)
        hours = self._search.least(gates[once], label[once], self.tie)[again] / HOUR
        offset = self._offset(spans[owner], position)
        return Spans(spans.edge[owner], offset, offset), group[owner], hours, place

    def _offset(self, spans: Spans, position: Floats) -> Floats:
        """Of a position in each span. The ends stay exactly what they were."""
        start, end = self._graph.stretches(spans)
        inside = np.clip(position - self._graph.start[spans.edge], spans.low, spans.high)
        return np.where(position <= start, spans.low, np.where(position >= end, spans.high, inside))

    def rules(self) -> list[Rule]:
        cut_off, most = self._graph.spans(*self._traffic.cut_off), self._table.most_hours
        rule = Rule("Having a way there and back for lorries", cut_off, implied=True)
        return [rule] if most is None else [rule, self.cap(most)]

    def bands(self, spans: Spans, best: float) -> tuple[list[Spans], Floats]:
        """This is for the eye, so a sample stands for very many sources."""
        rough = copy(self)
        rough._search = self._search.sampled()
        return Measure.bands(rough, spans, best)

    def phrase(self, number: float, limit: bool = False) -> str:
        return f"{self._amount(number, limit)} {self.unit}"

    def amounts(self, old: float, new: float) -> str:
        one, other = (_minutes(60 * hours / self._search.total) for hours in (old, new))
        return f"{super().amounts(old, new)}, or {one} to {other} minutes a round trip"

    def limits(self, level: float) -> dict[str, float]:
        return {"max_hours": level}

    @property
    def fields(self) -> dict[str, Field]:
        return {
            "haul_hours": Field(self.label, self.unit, figure, short="Lorry-hours"),
            "haul_km": Field("Distance driven", "lorry-km", figure),
            "haul_minutes": Field("Mean round trip", "minutes", _minutes),
            "haul_tkm": Field("Freight", "tonne-km", figure),
            "haul_loads": Field("Loads that it takes", "", figure),
            "haul_routes.loads": Field("Loads, towards the gate"),
            "haul_routes.returns": Field("Empty lorries, on the way back"),
            "haul_routes.lorries": Field("Lorries, both ways"),
            "haul_routes.approach": Field("Carries half of the loads or more"),
        }

    def columns(self, points: Spans, *, together: bool = False) -> dict[str, Objects]:
        position, traffic = self._graph.position(points.edge, points.low), self._traffic
        loads, seconds, length = (traffic.shared if together else traffic.alone)(position)
        hours, km = seconds.sum(axis=0) / HOUR, np.maximum(length, 0) / 1000
        columns = {"haul_hours": hours, "haul_km": km.sum(axis=0)}
        columns["haul_minutes"] = 60 * hours / np.where(loads > 0, loads, np.nan)
        if self._table.payload:
            columns["haul_tkm"] = np.where(np.isnan(hours), np.nan, self._table.payload * km[0])
        return columns | ({"haul_loads": loads} if together else {})

    def review(self, found: Found) -> None:
        if found.together:
            owner = self._traffic.owners(_positions(found.locations))
            self._traffic.sources.without(owner < 0, self.network.journal)

    def brief(self, location: Location, row: Row) -> str:
        return super().brief(location, row) or "no round trip"

    def sentences(self, locations: list[Location], rows: list[Row]) -> list[str]:
        def total(field: str) -> float:
            return float(sum(row.get(field) or 0 for row in rows))

        routes, hours = self._routes(Found(locations, rows, together=True)), total("haul_hours")
        loads = sum(each.routes.total for each in routes.deliveries)
        if not loads:
            return ["No source has a round trip to there."]
        freight = f", {figure(total('haul_tkm'))} tonne-km" if self._table.payload else ""
        lines = [
            f"Haulage: {figure(hours)} lorry-hours{freight} and {figure(total('haul_km'))} "
            f"lorry-km for {figure(loads)} {'load' if loads == 1 else 'loads'}, with a mean round "
            f"trip of {_minutes(60 * hours / loads)} minutes."
        ]
        if len(locations) > 1:
            return [f"{lines[0]} Each source goes to the quickest facility."]
        return [*lines, *routes.sentences()]

    def record(self, found: Found) -> dict[str, Any]:
        return {"haul_routes": self._routes(found).record()}

    def layers(self, found: Found) -> dict[str, Callable[[], OutputLayer]]:
        return {"haul_routes": self._routes(found).layer}

    def marks(self) -> Marks:
        sources = self._traffic.sources
        facts = [{"Loads": Fact(figure(loads))} for loads in sources.loads]
        return Marks("Source of loads", sources.layer.names(), sources.position, facts)

    def section(self, found: Found) -> Section:
        return self._routes(found).section(len(self._traffic.sources.loads), found.together)

    def _routes(self, found: Found) -> HaulRoutes:
        position = _positions(found.locations)
        groups = [position] if found.together else list(position[:ROUTED, None])
        deliveries = [each for group in groups for each in self._traffic.deliveries(group)]
        return HaulRoutes(self.network, self._table.corridor, found.rows, deliveries)


def _positions(locations: list[Location]) -> Floats:
    return np.array([each.position for each in locations])


def _minutes(number: float) -> str:
    return f"{number:,.1f}"


def measure(network: SitedNetwork) -> Haulage | None:
    table = network.study.haulage
    return Haulage(network, table) if table else None
