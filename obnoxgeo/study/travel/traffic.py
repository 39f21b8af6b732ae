"""The lorries of a study: their figures for any point, and their routes to the chosen ones."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats, Ints, finite
from ...network.snap import surroundings
from ..definition.inputs import HaulageInput
from ..people.population import Population
from ..prepare.sited_network import SitedNetwork
from .corridor import people_along, population_within
from .roads import TOLL, Roads
from .routes import Routes
from .search import Search
from .sources import place_sources
from .trips import Trips

PASSING = 100.0
"""Lorries pass a site if they come within this many metres of it."""


@dataclass(frozen=True, eq=False)
class Delivery:
    """To one gate. `past` has for each leg the lorries that pass each site, and `people` those
    along the approach, if the study has people."""

    routes: Routes
    past: Floats
    people: float | None

    @property
    def approach(self) -> float:
        """Its length."""
        return float((self.routes.end - self.routes.start)[self.routes.approach].sum())

    @property
    def passed(self) -> Ints:
        """The sites that any lorry passes, those with the most loads first."""
        laden, empty = np.round(self.past / max(self.routes.total, 1e-300), 9)
        return np.lexsort((-empty, -laden))[: np.count_nonzero(self.past.any(axis=0))]


class Traffic:
    """Points are given by their positions on the linework."""

    def __init__(self, network: SitedNetwork, table: HaulageInput) -> None:
        self._network, self._table, journal = network, table, network.journal
        roads = Roads.of(network.loaded.built, network.study.network, journal)
        self.sources = place_sources(network.loaded, table, roads, journal)
        self.roads, self._vertex = roads.split(self.sources.position)
        self._deliveries: dict[tuple[float, ...], list[Delivery]] = {}

    @cached_property
    def search(self) -> Search:
        return Search(self.roads, self._vertex, self.sources.loads, self._network.tick)

    @property
    def cut_off(self) -> tuple[Floats, Floats]:
        """The stretches with no round trip to any source."""
        off = ~np.isin(self.roads.edge_circuit, self.roads.circuit[self._vertex])
        return self.roads.graph.start[off], self.roads.graph.end[off]

    def alone(self, position: Floats) -> tuple[Floats, Floats, Floats]:
        """If each point took all loads: those, and their seconds and metres on each leg."""
        loads, tick = self.sources.loads, self._network.tick
        one_island = not np.ptp(self.roads.circuit[self._vertex])
        plain = self.search if one_island else Trips(self.roads, self._vertex, loads, tick)
        seconds, tolled = (
            finite(trips.legs(trips.roads.gates(position)))
            for trips in (plain, Trips(self.roads.tolled, self._vertex, loads, tick))
        )
        return np.full(len(position), loads.sum()), seconds, (tolled - seconds) / TOLL

    def shared(self, position: Floats) -> tuple[Floats, Floats, Floats]:
        """`alone`, for facilities of which each source goes to the quickest."""
        owner, found = self.owners(position), np.zeros((5, len(position)))
        for k in np.unique(owner[owner >= 0]):
            loads = self.sources.loads[owner == k]
            seconds, tolled = (
                self._seconds(roads, position[k])[:, owner == k] @ loads
                for roads in (self.roads, self.roads.tolled)
            )
            found[:, k] = loads.sum(), *seconds, *(tolled - seconds) / TOLL
        return found[0], found[1:3], found[3:]

    def owners(self, position: Floats) -> Ints:
        """The point with the quickest round trip from each source, or −1 if none has one."""
        owner, least = np.full(len(self._vertex), -1), np.full(len(self._vertex), np.inf)
        for k, each in enumerate(position):
            seconds = self._seconds(self.roads, each).sum(axis=0)
            quicker = seconds < least * (1 - 1e-12)
            owner[quicker], least[quicker] = k, seconds[quicker]
        return owner

    def deliveries(self, position: Floats) -> list[Delivery]:
        """To one point, or to several that share the loads."""
        if (key := tuple(position)) not in self._deliveries:
            owner = self.owners(position)
            self._deliveries[key] = [self._deliver(at, owner == k) for k, at in enumerate(position)]
        return self._deliveries[key]

    def _seconds(self, roads: Roads, position: float) -> Floats:
        """For each leg and source."""
        self._network.tick()
        gate = roads.gates(np.array([position]))
        return (roads.passes(gate.ends[:, 0])[::-1, :, self._vertex] + gate.seconds).min(axis=1)

    def _deliver(self, position: float, served: Bools) -> Delivery:
        roads, gate = self.roads, self.roads.gates(np.array([position]))
        vertex = gate.ends[0]
        if gate.ends[0, 0] != gate.ends[1, 0] or np.isfinite(gate.seconds[:, 1]).any():
            roads, vertex = roads.split(np.array([position]))
        routes = Routes.to(roads, vertex[0], self._vertex[served], self.sources.loads[served])
        people, approach = None, (routes.start[routes.approach], routes.end[routes.approach])
        if self._population:
            people = people_along(self._population, self._network.linework, *approach)
        return Delivery(routes, self._past(routes), people)

    def _past(self, routes: Routes) -> Floats:
        """Only the lines that the lorries use are searched."""
        linework, sites = self._network.linework, self._network.sites
        if not (len(sites) and len(routes.start)):
            return np.zeros((2, len(sites)))
        used = np.zeros(len(linework.kept), dtype=bool)
        used[linework.whole.locate((routes.start + routes.end) / 2)[0]] = True
        radius = np.full(len(sites), PASSING)
        return routes.past(
            surroundings(replace(linework, kept=used), sites.shapes, radius), len(sites)
        )

    @cached_property
    def _population(self) -> Population | None:
        loaded, table = self._network.loaded, self._network.study.people
        return population_within(loaded, table, self._table.corridor) if table else None
