"""What a search seeks: a measure, and its tie-breaks."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats, Ints, Objects
from ...network.geodesy import earth
from ...solvers.optima import GroupOptima, Optima
from ...solvers.spans import Spans
from ..land.plots import Plots
from .measure import LEADING, Measure

PLATEAU = 1.0
"""A measure that keeps its number for this many metres leaves the choice to the tie-break."""

RETRIES = 8
"""A rough measure may hide worse points among its ties. They are cut out so many times, and after
that the tie-break chooses among the ends of the spans, which were measured."""


@dataclass(frozen=True, eq=False)
class Objective:
    """The best `measure` among the `allowed` spans; of equals the best `tie_break`, and then the
    westmost. Locations, plots and proposals are all ranked here, so that they agree."""

    measure: Measure
    tie_break: Measure | None
    allowed: Spans

    @cached_property
    def _solved(self) -> tuple[Optima, str]:
        return self.best(self.allowed), self.measure.solver

    @property
    def optimum(self) -> Optima:
        return self._solved[0]

    @property
    def solver(self) -> str:
        """The algorithm that found the `optimum`."""
        return self._solved[1]

    def best(self, spans: Spans) -> Optima:
        measure, found = self.measure, self.measure.best(spans)
        if self.tie_break:
            tied = self.tied(spans, found)
            if tied.length > PLATEAU or len(found.edge) > 1:
                found = self._untied(self.tie_break, tied, found)
        lon, lat = np.round(earth.degrees(measure.network.points(found.points)), 7).T
        order = np.lexsort((lat, lon))
        return Optima(found.value, found.edge[order], found.offset[order])

    def _untied(self, tie_break: Measure, tied: Spans, found: Optima) -> Optima:
        measure, value = self.measure, np.array([found.value])
        for left in self._tries:
            chosen = tie_break.best(tied if left else tied.ends.merged())
            if (holds := measure.no_worse(measure.at(chosen.points), found.value)).any():
                return Optima(found.value, chosen.edge[holds], chosen.offset[holds])
            rest = self._cut_out(tied, np.zeros(len(tied), int), chosen.points[:1], value)[0]
            tied = Spans.joined([rest, found.points]).merged()
        return found

    @property
    def _tries(self) -> range:
        """How many are left, each time."""
        return range(RETRIES if self.measure.accuracy else 1, -1, -1)

    def _cut_out(self, tied: Spans, group: Ints, worse: Spans, value: Floats) -> tuple[Spans, Ints]:
        """Spans and their groups, without the stretch round each group's `worse` point."""
        at = np.clip(worse.low[group], tied.low, tied.high)
        hit = (tied.edge == worse.edge[group]) & (np.abs(at - worse.low[group]) < 1e-3)
        halves = Spans.joined([replace(tied, high=at)[hit], replace(tied, low=at)[hit]])
        own = np.tile(group[hit], 2)
        kept, source = self.measure.each_as_good(halves, self._tie_level(value)[own])
        return Spans.joined([tied[~hit], kept]), np.append(group[~hit], own[source])

    def _tie_level(self, value: Floats) -> Floats:
        return value - self.measure.sign * self.measure.tie / 2 * np.abs(value)

    def tied(self, spans: Spans, best: Optima) -> Spans:
        """The parts of some spans that are as good by the measure as their `best`."""
        level = float(self._tie_level(np.array(best.value)))
        return Spans.joined([self.measure.as_good(spans, level), best.points]).merged()

    def on(self, plots: Plots | None, owner: Ints | None = None) -> "Objective":
        other = self.tie_break and self.tie_break.on(plots, owner)
        return Objective(self.measure.on(plots, owner), other, self.allowed)

    def peaks(self, spans: Spans, owner: Ints, plots: Plots | None = None) -> GroupOptima:
        """The best of the allowed gates of each owner of land. For one that has it, the optimum."""
        own = self.on(plots, np.arange(owner.max() + 1))
        measure, found = own.measure, own.measure.peaks(spans, owner)
        value, edge, offset = found.value.copy(), found.edge.copy(), found.offset.copy()
        member, level = np.searchsorted(found.group, owner), np.ones(len(value), dtype=bool)
        if measure.accuracy and plots is None:
            level = measure.no_worse(
                value, -measure.sign * np.sort(-measure.sign * value)[:LEADING][-1]
            )
        if own.tie_break:
            level[level] = self._level(found.points[level], value[level])
        if own.tie_break and len(asked := np.flatnonzero(level[member])):
            tied, source = measure.each_as_good(spans[asked], self._tie_level(value)[member[asked]])
            group, flat = member[asked[source]], np.unique(member[asked])
            for left in self._tries:
                among, whose = (tied, group) if left else (tied.ends, np.tile(group, 2))
                among, whose = Spans.joined([among, found.points[flat]]), np.append(whose, flat)
                chosen = own.tie_break.peaks(among, found.group[whose])
                holds = measure.no_worse(measure.at(chosen.points), value[flat])
                edge[flat[holds]], offset[flat[holds]] = chosen.edge[holds], chosen.offset[holds]
                if holds.all():
                    break
                flat, worse = flat[~holds], chosen.points[~holds]
                again = np.isin(group, flat)
                k = np.searchsorted(flat, group[again])
                tied, k = self._cut_out(tied[again], k, worse, value[flat])
                group = flat[k]
        top, best = member[self._at_optimum(spans, value[member])], self.optimum
        value[top], edge[top], offset[top] = best.value, best.edge[0], best.offset[0]
        return GroupOptima(found.group, value, edge, offset)

    def ranks(self, points: Spans, columns: Mapping[str, Objects]) -> Ints:
        """From 0 for the best of some points, whose measures are in `columns`. Equals share one."""
        measure, other, value = self.measure, self.tie_break, columns[self.measure.field]
        order = np.argsort(-measure.sign * value, kind="stable")
        step, second = np.zeros(len(order), int), np.zeros(len(order))
        step[order[1:]] = np.cumsum(~measure.no_worse(value[order[1:]], value[order[:-1]]))
        if other and (tied := np.bincount(step)[step] > 1).any():
            known = columns.get(other.field)
            second[tied] = other.at(points[tied]) if known is None else known[tied]
            second = np.nan_to_num(-other.sign * second, nan=np.inf)
        keys = np.column_stack([~self._at_optimum(points, value), step, second])
        return np.unique(keys, axis=0, return_inverse=True)[1].ravel()

    def share(self, number: Floats) -> Floats:
        """How near some numbers of the measure come to the optimum, which has 1."""
        return self.measure.share_of(self.optimum, number)

    def _at_optimum(self, spans: Spans, value: Floats) -> Bools:
        """The same gate may also serve worse ground, across the road."""
        best, measure = self.optimum, self.measure
        here = (spans.edge == best.edge[0]) & (spans.low <= best.offset[0] + 0.01)
        good = measure.no_worse(value, measure.short_of(best, 2 * measure.accuracy + 1e-6))
        return here & (best.offset[0] - 0.01 <= spans.high) & good

    def _level(self, points: Spans, value: Floats) -> Bools:
        """Whether each point lies on a plateau."""
        measure, level = self.measure, np.zeros(len(points), dtype=bool)
        for step in (-PLATEAU, PLATEAU):
            offset = np.clip(points.low + step, 0, measure.network.graph.length[points.edge])
            number = measure.at(Spans(points.edge, offset, offset))
            same = measure.no_worse(number, value) & measure.no_worse(value, number)
            level |= same & (offset != points.low)
        return level


class Merit:
    """An objective as the search for several facilities takes it: positive, and better if higher.

    A measure that is better the less it is counts as 1 / (1 + its number).
    """

    def __init__(self, objective: Objective) -> None:
        self._objective, self._measure = objective, objective.measure
        self.solver = objective.measure.solver

    def of(self, number: Floats | float) -> Floats:
        return np.asarray(number if self._measure.sign > 0 else 1 / (1 + number))

    def number(self, merit: float) -> float:
        return merit if self._measure.sign > 0 else 1 / merit - 1

    def above(self, level: float) -> Spans:
        allowed = self._objective.allowed
        return self._measure.as_good(allowed, self.number(level)) if level > 0 else allowed

    def best(self, allowed: Spans) -> Optima:
        found = self._objective.best(allowed)
        return replace(found, value=float(self.of(found.value)))

    def peaks(self, spans: Spans, group: Ints) -> GroupOptima:
        found = self._measure.peaks(spans, group)
        return replace(found, value=self.of(found.value))
