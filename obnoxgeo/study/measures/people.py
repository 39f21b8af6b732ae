"""People: how many live within a radius. Every point of the lines is searched, with bounds.

No point of a stretch is farther from its middle than half its length. So the people within the
radius less that half, and within the radius plus that half, bound the count all along it.
"""

from copy import copy
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, expand, least_per_group
from ...network.branch_and_bound import bisected, branch_and_bound
from ...solvers.optima import GroupOptima, Optima
from ...solvers.spans import Spans
from ...wording import Fact, listing, metres, people, persons, two_digits
from ..definition.inputs import PeopleInput
from ..land.plots import Plots
from ..people.interpolation import AROUND
from ..people.nearby import Nearby
from ..people.population import Population, population_of
from ..prepare.site_distances import Location
from ..prepare.sited_network import SitedNetwork
from ..rules.rule import Rule
from .measure import LEADING, Measure, Row

CLOSE = 0.01
"""No allowed point has fewer people than the one found, by more than this fraction."""

NOBODY = 1e-6


class People(Measure):
    name, field, label, title = "people", "people", "People", "Fewest people"
    accuracy, grain, tie, claim = CLOSE, 1.0, 1e-5, "it has the fewest people nearby."
    more_and_less, _ranking = ("more people", "fewer people"), False

    def __init__(self, network: SitedNetwork, population: Population, table: PeopleInput) -> None:
        super().__init__(network)
        self.population, self._table, self._graph = population, table, network.graph
        self.unit, self._finest = f"within {metres(population.radius)}", population.radius / 20_000

    def at(self, points: Spans) -> Floats:
        return self.population.count(self.network.points(points))

    def each_as_good(self, spans: Spans, level: Floats) -> tuple[Spans, Ints]:
        return self.at_most(spans, level, np.full(len(spans), self.population.radius))

    def on(self, plots: Plots | None, owner: Ints | None = None) -> Measure:
        other = copy(self)
        other._ranking = plots is None and owner is not None and len(owner) > LEADING
        return other

    def _leading(self, spans: Spans, group: Ints) -> tuple[Spans, Ints]:
        """Each group's likeliest point, and the spans that may put a group among the first."""
        radius, (start, end) = self.population.radius, self._graph.stretches(spans)
        bounds = self.population.interpolator.bounds(*self._circles((start + end) / 2, radius))
        top = least_per_group(group, np.mean(bounds, axis=0))
        middle = (spans.low + spans.high)[top] / 2
        likely = Spans(spans.edge[top], middle, middle)
        level = np.sort(self.at(likely))[:LEADING][-1]
        hopeful = self._low(start, end, radius, np.full(len(spans), level)) <= level
        return Spans.joined([likely, spans[hopeful]]), np.append(group[top], group[hopeful])

    def peaks(self, spans: Spans, group: Ints, close: float = CLOSE) -> GroupOptima:
        radius = self.population.radius
        spans, group = self._leading(spans, group) if self._ranking else (spans, group)
        found = branch_and_bound(
            self._graph,
            spans,
            group,
            lambda position: -self._count(position, radius),
            lambda start, end, floor: -self._low(start, end, radius, -floor),
            lambda best: best * (1 - close) + 0.01,
            self._finest,
        )
        return replace(found, value=0 - found.value)

    def best(self, spans: Spans) -> Optima:
        """Near the point found, a closer look costs little."""
        found, step = super().best(spans), self.population.radius / 25
        near = Spans(found.edge, found.offset - step, found.offset + step).within(spans)
        if len(near):
            closer = self.peaks(near, np.zeros(len(near), int), CLOSE / 50)
            if closer.value[0] < found.value:
                return Optima(float(closer.value[0]), closer.edge, closer.offset)
        return found

    @property
    def tie_break(self) -> Measure:
        return Remoteness(self)

    def rules(self) -> list[Rule]:
        table = self._table
        caps = [] if table.most is None else [self.cap(table.most)]
        for each in table.caps:
            wider = People(self.network, replace(self.population, radius=each.radius), table)
            caps.append(wider.cap(each.most))
        return [replace(rule, basis=table.basis) for rule in caps]

    def number(self, location: Location) -> float:
        own = location.footprint
        return self.population.around(own.flat) if own else super().number(location)

    def at_most(self, spans: Spans, most: Floats, radius: Floats) -> tuple[Spans, Ints]:
        """Each span's parts with at most its number of people within its radius, and their span.

        A stretch under a hundredth of the radius, whose bounds are within 2% of each other, is
        judged by its ends, and cut where the count passes the limit between them. One that is
        nowhere 1% under the limit by the density alone is kept only if that settles it.
        """
        most, live = most + NOBODY, np.array([*self._graph.stretches(spans), range(len(spans))])
        kept, narrow = [live[:, :0]], [live[:, :0]]
        while live.size:
            k = live[2].astype(int)
            least, greatest = self._by_density(live[0], live[1], radius[k])
            kept.append(live[:, greatest <= most[k]])
            open_ = (greatest > most[k]) & (least <= (1 - CLOSE) * most[k])
            live, k = live[:, open_], k[open_]
            low = self._low(live[0], live[1], radius[k], most[k])
            open_ = low <= most[k]
            live, k, low = live[:, open_], k[open_], low[open_]
            high = self._high(live[0], live[1], radius[k], most[k])
            length = live[1] - live[0]
            close = (high - low <= 2 * CLOSE * most[k] + 0.01) & (length <= CLOSE * radius[k])
            close |= length <= self._finest
            kept.append(live[:, high <= most[k]])
            narrow.append(live[:, (high > most[k]) & close])
            start, end, source = live[:, (high > most[k]) & ~close]
            live = np.hstack([[start, (start + end) / 2, source], [(start + end) / 2, end, source]])

        stretches = np.hstack(narrow)
        ends, k = stretches[:2], stretches[2].astype(int)
        fine = self._count(ends.ravel(), np.tile(radius[k], 2)).reshape(2, -1) <= most[k]
        kept.append(stretches[:, fine.all(axis=0)])
        good, bad = np.where(fine[0], ends, ends[::-1])[:, fine[0] != fine[1]]
        edge, k = good, k[fine[0] != fine[1]]
        for _ in range(8):
            middle = (edge + bad) / 2
            passes = self._count(middle, radius[k]) <= most[k]
            edge, bad = np.where(passes, middle, edge), np.where(passes, bad, middle)
        start, end, source = np.hstack([*kept, [*np.sort([good, edge], axis=0), k]])
        own = Spans(source.astype(int), start, end).merged()
        whole = spans[own.edge]
        offsets = np.array([own.low, own.high]) - self._graph.start[whole.edge]
        return Spans(whole.edge, *np.clip(offsets, whole.low, whole.high)), own.edge

    def bands(self, spans: Spans, best: float) -> tuple[list[Spans], Floats]:
        """Each band has about a fifth of the length. This is for the eye, so it is not exact."""
        step = max(self.population.radius / 8, spans.length / 200_000)
        pieces = np.ceil((spans.high - spans.low) / step).astype(int)
        owner, rank = expand(pieces)
        low, length = spans.low[owner], (spans.high - spans.low)[owner] / pieces[owner]
        cut = Spans(spans.edge[owner], low + length * rank, low + length * (rank + 1))
        middle = self.network.linework.points(np.mean(self._graph.stretches(cut), axis=0))
        at, radius = self.population.circles(middle, self.population.radius)
        spots, first, spot = np.unique(np.round(at / step), return_index=True, return_inverse=True)
        count = self.population.interpolator.count(spots * step, radius[first])[spot]
        order = np.argsort(count)
        fifths = np.searchsorted(np.cumsum(length[order]), length.sum() * np.arange(1, 5) / 5)
        steps = [two_digits(each) for each in count[order][fifths]]
        levels = np.array([min(best, steps[0]), *steps, max(count.max(), steps[-1])])
        band = np.searchsorted(steps, count)
        return [cut[band == k].merged() for k in range(5)][::-1], levels[::-1]

    def rounded(self, number: float) -> str:
        return people(number)

    def phrase(self, number: float, limit: bool = False) -> str:
        return f"{persons(self._amount(number, limit))} {self.unit}"

    def nearby(self, location: Location) -> Nearby:
        air = self.network.distances.view(location.point).air
        return Nearby.of(self.population, location.xyz, air, self.network.sites)

    def figures(self, location: Location, row: Row) -> dict[str, Any]:
        return {"nearby": asdict(self.nearby(location))}

    def facts(self, location: Location, row: Row) -> dict[str, Fact]:
        return {f"People {self.unit}": Fact(people(row["people"]))}

    def brief(self, location: Location, row: Row) -> str:
        return persons(people(row["people"]))

    def sentences(self, locations: list[Location], rows: list[Row]) -> list[str]:
        if len(locations) > 1:
            return []
        nearby, radius = self.nearby(locations[0]), self.population.radius
        of = " of the gate" if self.network.study.land else ""
        lines = [
            f"People {self.unit}{of}: {people(nearby.people)} ({people(nearby.half_radius)} within "
            f"{metres(radius / 2)}, {people(nearby.double_radius)} within {metres(2 * radius)})."
        ]
        lines += [
            f"Of them {name}: {people(group.people)}, or {group.share:.1%}, beside "
            f"{group.layer_share:.1%} in the whole layer."
            for name, group in nearby.groups.items()
            if group.share is not None
        ]
        inside = listing(nearby.sites, len(nearby.sites), 5) or "none"
        return [*lines, f"Sites {self.unit}: {inside}."] if len(self.network.sites) else lines

    def _circles(self, position: Floats, radius: Floats | float) -> tuple[Any, Floats]:
        self.network.tick()
        return self.population.circles(self.network.linework.points(position), radius)

    def _count(self, position: Floats, radius: Floats | float) -> Floats:
        return self.population.interpolator.count(*self._circles(position, radius))

    def _by_density(
        self, start: Floats, end: Floats, radius: Floats | float
    ) -> tuple[Floats, Floats]:
        """Bounds that do not loosen with a stretch's length, for where people are spread evenly."""
        low, high, density = (
            np.zeros(len(start)),
            np.full(len(start), np.inf),
            self.population.pieces.density,
        )
        near = (end - start) / 2 + radius <= AROUND * (self._table.radius or 0)
        if density and near.any():
            xyz = self.network.linework.points((start + end)[near] / 2)
            reach = self.population.circles(xyz, np.broadcast_to(radius, len(near))[near])[1]
            low[near], high[near] = np.pi * reach**2 * np.array(density(xyz))
        return low, high

    def _low(self, start: Floats, end: Floats, radius: Floats | float, limit: Floats) -> Floats:
        """A lower bound, which is tight only where it may be near the limit."""
        even, inner = self._by_density(start, end, radius)[0], radius - (end - start) / 2
        at, reach = self._circles((start + end) / 2, np.where(even < limit, inner, 0))
        ring = even * (1 - (np.maximum(inner, 0) / radius) ** 2)
        low, most = self.population.interpolator.bounds(at, reach) + ring
        unsure = (low <= limit) & (most >= (1 - 2 * CLOSE) * limit)
        low[unsure] = self.population.interpolator.count(at[unsure], reach[unsure]) + ring[unsure]
        return np.maximum(low, even)

    def _high(self, start: Floats, end: Floats, radius: Floats, limit: Floats) -> Floats:
        half = (end - start) / 2
        at, reach = self._circles((start + end) / 2, radius + np.minimum(half, radius))
        least, high = self.population.interpolator.bounds(at, reach)
        unsure = (high > limit) & (least <= (1 + 2 * CLOSE) * limit + 0.01)
        high[unsure] = self.population.interpolator.count(at[unsure], reach[unsure])
        return np.where(half > radius, np.inf, high)


class Remoteness(Measure):
    """The distance to the nearest person: the largest circle that is empty. It only breaks ties."""

    name, field, label, sign = "remoteness", "remote_m", "Remoteness", 1

    def __init__(self, count: People) -> None:
        super().__init__(count.network)
        self._people = count

    def at(self, points: Spans) -> Floats:
        return self.peaks(points, np.arange(len(points))).value

    def each_as_good(self, spans: Spans, level: Floats) -> tuple[Spans, Ints]:
        return self._people.at_most(spans, np.zeros(len(spans)), level)

    def peaks(self, spans: Spans, group: Ints) -> GroupOptima:
        first, most = self._people.population.radius, 2 * self.network.linework.width
        return bisected(self.each_as_good, spans, group, first, most)


def measure(network: SitedNetwork) -> People | None:
    if (table := network.study.people) is None:
        return None
    return People(network, population_of(network.loaded, table, network.journal), table)
