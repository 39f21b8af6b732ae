"""What every measure offers. The search and the outputs know no more of it than this."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any, ClassVar

import numpy as np

from ...arrays import Bools, Floats, Ints, Objects
from ...solvers.optima import GroupOptima, Optima
from ...solvers.spans import Spans
from ...wording import Fact, figure, percent
from ..definition.study import MEASURES
from ..fields import Field
from ..land.plots import Plots
from ..prepare.site_distances import Location
from ..prepare.sited_network import SitedNetwork
from ..result.output_layer import OutputLayer
from ..rules.rule import Rule

Row = Mapping[str, Any]
"""The fields of one location."""

LEADING = 100
"""A rough measure need search all the gates of only so many of the best plots."""


@dataclass(frozen=True, eq=False)
class Found:
    """The locations of an outcome, which are each an option or `together` the facilities."""

    locations: list[Location]
    rows: list[Row]
    together: bool


@dataclass(frozen=True, eq=False)
class Marks:
    """Places on the lines that maps show, each with the facts of its pop-up."""

    label: str
    name: Objects
    position: Floats
    facts: list[dict[str, Fact]]


@dataclass(frozen=True)
class Section:
    """A part of the report, with facts for each of the first locations."""

    heading: str
    words: str
    facts: list[dict[str, Fact]]


class Measure(ABC):
    """A subclass gives the names below, `at`, `as_good` and `peaks`. The rest has defaults."""

    name: ClassVar[str]
    """What a study calls it."""
    field: ClassVar[str]
    """Its column in every layer, of at most ten characters."""
    label: ClassVar[str]
    unit = ""
    sign: ClassVar[int] = -1
    """1 if more is better, and −1 if less is."""
    title: ClassVar[str] = "Best location"
    more_and_less: ClassVar[tuple[str, str] | None] = None
    """What a rise and a fall are called, if not "more" and "less" of the label."""
    shared: ClassVar[bool] = False
    """Whether several facilities divide it between them, so that none can be judged alone."""
    accuracy: ClassVar[float] = 0.0
    """The fraction by which `as_good` and `peaks` may be out."""
    grain: ClassVar[float] = 1e-6
    """A smaller saving is not worth a point of a trade-off."""
    tie: ClassVar[float] = 1e-9
    """Numbers that differ by less than this fraction count as equal."""

    def __init__(self, network: SitedNetwork) -> None:
        self.network = network

    @abstractmethod
    def at(self, points: Spans) -> Floats:
        """Its number at each point; NaN where it has none."""

    def as_good(self, spans: Spans, level: float) -> Spans:
        """The parts of some disjoint, ordered spans that are at least as good as a level. A measure
        defines this or `each_as_good`."""
        return self.each_as_good(spans, np.full(len(spans), level))[0].merged()

    @abstractmethod
    def peaks(self, spans: Spans, group: Ints) -> GroupOptima:
        """The best point of each group of spans."""

    def each_as_good(self, spans: Spans, level: Floats) -> tuple[Spans, Ints]:
        """`as_good` for each span at its own level, and the span that each part is from."""
        parts, source = [spans[:0]], [np.arange(0)]
        for each in np.unique(level):
            own = np.flatnonzero(level == each)
            found, k = spans[own].each_within(self.as_good(spans[own].merged(), each), solid=False)
            parts, source = [*parts, found], [*source, own[k]]
        return Spans.joined(parts), np.concatenate(source)

    def on(self, plots: Plots | None, owner: Ints | None = None) -> "Measure":
        """With other land to build on, and with point or group k kept to that of ``owner[k]``."""
        return self

    def owners(self, points: Spans) -> Ints | None:
        """Whose land each point must build on to have its number, if that matters."""
        return None

    def best(self, spans: Spans) -> Optima:
        found = self.peaks(spans, np.zeros(len(spans), int))
        return Optima(float(found.value[0]), found.edge, found.offset)

    @property
    def solver(self) -> str:
        """The algorithm that `best` last ran."""
        return self.name

    @property
    def tie_break(self) -> "Measure | None":
        """What settles its ties where there are no sites to keep away from."""
        return None

    @property
    def banded(self) -> "Measure":
        """What maps colour the lines by when this is the objective."""
        return self

    def rules(self) -> list[Rule]:
        """What its own table of the study forbids."""
        return []

    def cap(self, level: float) -> Rule:
        whole, words = self.network.whole, f"Having {self.phrase(level, limit=True)}"
        forbidden = whole.without(self.capped(whole, level)).solid()
        return Rule(words, forbidden, gauge=partial(self.gauge, level))

    def gauge(self, level: float, location: Location) -> tuple[bool, str]:
        """Whether a location keeps a limit, and its number."""
        number = self.number(location)
        loose = level * (1 - 2 * self.sign * self.accuracy)
        return bool(self.no_worse(np.array(number), loose)), self.phrase(
            number
        ) if number == number else ""

    def number(self, location: Location) -> float:
        """What a limit is tested by in the table of rules."""
        return float(self.at(location.point.span)[0])

    def capped(self, spans: Spans, level: float) -> Spans:
        """The parts of some spans that a limit leaves."""
        return self.as_good(spans, level)

    def no_worse(self, number: Floats, level: Floats | float) -> Bools:
        return self.sign * (number - level) >= -(self.tie * np.abs(level) + 1e-6)

    def short_of(self, best: Optima, share: float) -> float:
        """The level that is worse than the best by this share."""
        return best.value * (1 - self.sign * share)

    def share_of(self, best: Optima, number: Floats) -> Floats:
        """How near some numbers come to the best, which has 1."""
        return number / best.value if self.sign > 0 else (best.value + 1e-6) / (number + 1e-6)

    def bands(self, spans: Spans, best: float) -> tuple[list[Spans], Floats]:
        """Some spans in five bands from the worst to the best, and the six levels round them."""
        share = np.linspace(0, 1, 6)
        worst = 0.0 if self.sign > 0 else np.nanmax(self.at(spans.ends), initial=best)
        levels, bands = worst + (best - worst) * share, list[Spans]()
        for level in levels[-2:0:-1]:
            bands.insert(0, self.as_good(spans, level).solid())
            spans = spans.without(bands[0]).solid()
        return [spans, *bands], levels

    def rounded(self, number: float) -> str:
        return figure(number)

    def phrase(self, number: float, limit: bool = False) -> str:
        """A number in a sentence. A `limit` is given in full."""
        return f"a {self.label.lower()} of {self._amount(number, limit)} {self.unit}".strip()

    def change(self, old: float, new: float) -> str:
        """A step of a trade-off in a sentence."""
        usual = f"more {self.label.lower()}", f"less {self.label.lower()}"
        words, part = (self.more_and_less or usual)[int(new < old)], abs(new - old)
        size = f"{percent(part / old)} " if old > 1e-6 else ""
        return f"{size}{words} ({self.amounts(old, new)})"

    def amounts(self, old: float, new: float) -> str:
        return f"{self.rounded(old)} to {self.rounded(new)} {self.unit}".strip()

    def _amount(self, number: float, limit: bool) -> str:
        side = "at least" if self.sign > 0 else "at most"
        return f"{side} {number:,.15g}" if limit else self.rounded(number)

    @property
    def claim(self) -> str:
        """What a report says of its best place, after "Of all places,"."""
        return f"it has the {'most' if self.sign > 0 else 'least'} {self.label.lower()}."

    @property
    def fields(self) -> dict[str, Field]:
        """Of its `columns`."""
        return {self.field: Field(self.label, self.unit, self.rounded)}

    def columns(self, points: Spans, *, together: bool = False) -> dict[str, Objects]:
        """Its figures for some points, which are each an option or `together` the facilities."""
        return {self.field: self.at(points)}

    def limits(self, level: float) -> dict[str, float]:
        """The fields of the stretches that are as good as a level."""
        return {f"{'min' if self.sign > 0 else 'max'}_{self.field}"[:10]: level}

    def figures(self, location: Location, row: Row) -> dict[str, Any]:
        """What it adds to the top of the JSON, for the first location."""
        return {}

    def record(self, found: Found) -> dict[str, Any]:
        """What it adds there for all of them."""
        return {}

    def layers(self, found: Found) -> dict[str, Callable[[], OutputLayer]]:
        """What makes each layer that it adds."""
        return {}

    def marks(self) -> Marks | None:
        return None

    def section(self, found: Found) -> Section | None:
        return None

    def review(self, found: Found) -> None:  # noqa: B027
        """Warn of what shows only once the locations are known."""

    def facts(self, location: Location, row: Row) -> dict[str, Fact]:
        """Its lines in a table of locations."""
        return {
            field.caption: field.fact(row, name)
            for name, field in self.fields.items()
            if name in row and field.worded
        }

    def brief(self, location: Location, row: Row) -> str:
        """Its part of a location's line in a list."""
        number = row[self.field]
        return "" if number is None else self.phrase(number)

    def sentences(self, locations: list[Location], rows: list[Row]) -> list[str]:
        """Its part of the summary, for the one location or for all the facilities."""
        numbers = ", ".join(self.rounded(row[self.field]) for row in rows)
        return [f"{self.label}: {numbers} {self.unit}".strip() + "."]


def measures_of(network: SitedNetwork) -> dict[str, Measure]:
    """Those that the study has the data for. Each one's module has `measure`, which makes it."""
    found = {
        name: import_module(module, __package__).measure(network)
        for name, module in MEASURES.items()
    }
    return {name: each for name, each in found.items() if each is not None}
