"""Service: the largest weighted distance to a service site, along the network.

Along an edge, a site's distance is a tent. So the largest is linear piece by piece.
"""

from abc import abstractmethod
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, Objects, finite, least_per_group, picked
from ...solvers.distance import points_of
from ...solvers.optima import GroupOptima
from ...solvers.piecewise import Piecewise
from ...solvers.spans import Spans
from ...wording import count, figure, metres
from ..fields import Field
from ..prepare.service import Service
from ..prepare.site_distances import Location
from ..prepare.sited_network import SitedNetwork
from ..rules.rule import Rule
from .measure import Marks, Measure, Row


class LinearMeasure(Measure):
    """One that is better the less it is, and linear piece by piece."""

    shared = True

    @abstractmethod
    def pieces(self, spans: Spans) -> Piecewise: ...

    def each_as_good(self, spans: Spans, level: Floats) -> tuple[Spans, Ints]:
        pieces = self.pieces(spans)
        return pieces.at_most(level[pieces.source])

    def peaks(self, spans: Spans, group: Ints) -> GroupOptima:
        return self.pieces(spans).least(group)


class ServiceDistance(LinearMeasure):
    name, field, label, title = "service", "service", "Service", "Best served"
    claim = "it is the nearest to its farthest service site."
    more_and_less = "more service distance", "less service distance"

    def __init__(self, network: SitedNetwork, service: Service, weight: str | None) -> None:
        super().__init__(network)
        self.service, self.unit = service, f"m × {weight}" if weight else "m"
        self._metric, self._weight = service.metric, service.sites.weight

    def at(self, points: Spans) -> Floats:
        return self.columns(points)["service"]

    def pieces(self, spans: Spans) -> Piecewise:
        """Of the spans from which every site can be reached."""
        problem, zero = self._metric.problem, np.zeros(len(spans))
        found = Piecewise(spans, np.arange(len(spans)), zero, zero)
        for vertex, w in zip(self.service.vertex, self._weight, strict=True):
            self.network.tick()
            away = self._metric.from_vertex(vertex)
            found = found[np.isfinite(away[problem.u[found.pieces.edge]])]

            def tent(of: Piecewise, away: Floats = away, w: float = w) -> tuple[Floats, ...]:
                """The site's line on each piece, and the offset of its peak."""
                edge, middle = of.pieces.edge, (of.pieces.low + of.pieces.high) / 2
                a, b = away[problem.u[edge]], away[problem.v[edge]] + problem.length[edge]
                rising = a + middle < b - middle
                return np.where(rising, w, -w), w * np.where(rising, a, b), (b - a) / 2

            found = found.cut(tent(found)[2])
            found = found.cut(found.crossing(*tent(found)[:2]))
            (slope, intercept, _), middle = tent(found), (found.pieces.low + found.pieces.high) / 2
            higher = intercept + slope * middle > found.value(middle)
            found.slope[higher], found.intercept[higher] = slope[higher], intercept[higher]
        return found

    def rules(self) -> list[Rule]:
        if not self.network.study.weighs(self.name):
            return []
        problem, whole = self._metric.problem, self.network.whole
        away = self._metric.from_vertex(self.service.vertex[0])
        apart = np.isinf(away[problem.u[whole.edge]]) | np.isinf(away[self.service.vertex]).any()
        return [Rule("Being connected to every service site", whole[apart], implied=True)]

    @property
    def fields(self) -> dict[str, Field]:
        return {
            "service": Field("Service", self.unit, figure if self.unit != "m" else None),
            "srv_site": Field("Service site"),
            "srv_dist_m": Field("Service distance", "m", metres, note="srv_site"),
            "srv_sites": Field("Service sites that it serves", "", "{:,}".format, short="Serves"),
        }

    def columns(self, points: Spans, *, together: bool = False) -> dict[str, Objects]:
        """With the farthest site that each point serves. A site goes to its nearest facility."""
        vertex, weight, metric = self.service.vertex, self._weight, self._metric
        site, away, more = np.full(len(points), -1), np.zeros(len(points)), {}
        if together:
            distance, nearest = metric.nearest(points)
            distance, nearest = distance[vertex], nearest[vertex]
            far = least_per_group(nearest, -distance * weight)
            site[nearest[far]], away[nearest[far]] = far, distance[far]
            more["srv_sites"] = np.bincount(nearest, minlength=len(points))
        elif len(points) <= len(vertex):  # a pass from each of whichever are fewer
            for k, point in enumerate(points_of(points.edge, points.low)):
                distance = metric.to_vertices(point)[vertex]
                site[k] = (distance * weight).argmax()
                away[k] = distance[site[k]]
        else:
            for j, each in enumerate(vertex):
                distance = metric.along(metric.from_vertex(each), points.edge, points.low)
                farther = (site < 0) | (distance * weight[j] > away * weight[site])
                site[farther], away[farther] = j, distance[farther]
        away, name = finite(np.where(site < 0, np.inf, away)), self.service.sites.name
        columns = {"service": away * weight[site], "srv_site": picked(name, site)}
        return {**columns, "srv_dist_m": away, **more}

    def limits(self, level: float) -> dict[str, float]:
        return {"max_srv": level}

    def figures(self, location: Location, row: Row) -> dict[str, Any]:
        return {"service": row["service"]}

    def marks(self) -> Marks:
        sites = self.service.sites
        return Marks("Service site", sites.name, sites.position, [{}] * len(sites.name))

    def brief(self, location: Location, row: Row) -> str:
        served = row.get("srv_sites")
        return super().brief(location, row) if served is None else f"serves {count(served, 'site')}"

    def sentences(self, locations: list[Location], rows: list[Row]) -> list[str]:
        row = max(rows, key=lambda each: each["service"] or 0)
        if row["service"] is None:
            return [f"It is not connected to the service site {row['srv_site']}."]
        farthest = f"{row['srv_site']}, {metres(row['srv_dist_m'])} away"
        said = [f"Service: {figure(row['service'])} {self.unit}, set by {farthest}."]
        if demand := self.service.demand:
            served = (
                f"Every service site is served within {metres(demand.within)} along the network."
            )
            return (
                [f"{served} The farthest is {farthest}."] if self.unit == "m" else [served, *said]
            )
        return said


def measure(network: SitedNetwork) -> ServiceDistance | None:
    table = network.study.service
    return (
        ServiceDistance(network, network.service, table.weight)
        if table and network.service
        else None
    )
