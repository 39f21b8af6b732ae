"""A study: its layers, its rules and what it asks. Every front end makes this one value."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...solvers.names import SOLVERS, TIME_LIMIT, TREES
from ...wording import term
from .inputs import (
    ExcludeInput,
    HaulageInput,
    Input,
    LandInput,
    NetworkInput,
    PeopleInput,
    ServiceInput,
    SitesInput,
    ZoneInput,
)
from .option import keys_of, option

MEASURES = {
    "clearance": ".clearance",
    "people": ".people",
    "service": ".service",
    "haulage": ".haulage",
}
"""The module of each, from `study.measures`. One that is named like a table needs that table."""

# fmt: off


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    """Its fields are the keys of a study file."""

    title: str | None = option(None, "text", "Title", help="The study's title, for the report.")
    author: str | None = option(None, "text", "Author", help="Who made the study.")
    notes: str | None = option(None, "text", "Notes", help="Anything that a reader should know.")

    objective: str = option(
        "clearance", "choice", "Goal (most clearance, fewest people, best service, least haulage)",
        choices=MEASURES.keys(),
        help=f"The measure to make best: clearance from the sites, people within {term.radius}, "
        "the distance to the farthest service site, or the lorry-hours of haulage.")
    limits: Mapping[str, float] | None = option(
        None, "classes", "Limits on measures (clearance=1500)", choices=MEASURES.keys(),
        metavar="MEASURE=N,…", help="Forbid the places where a measure is worse than its number.")
    distance: str = option(
        "network", "choice", "Harm travels", choices=("network", "straight", "downstream"),
        help="How harm travels: along the network, straight through the air, or with the flow.")
    reverse: bool = option(
        False, "flag", "Water flows against the direction drawn",
        help="For downstream distance: the lines are drawn from the mouth to the source.")
    solver: str = option(
        "auto", "choice", "Solver", choices=("auto", *SOLVERS),
        help="The algorithm. All are exact; auto picks one that fits the network's shape.")
    tree: str | None = option(
        None, "choice", "Spanning tree", choices=TREES,
        help="Extract this spanning tree. Only the faithful one is sure to keep the true optimum.")

    alternatives: int | None = option(
        None, "integer", "Number of ranked alternatives", least=1, most=1000, metavar="K",
        help="Give K options, each the best that is separated from those before it.")
    facilities: int | None = option(
        None, "integer", "Number of facilities", least=1, most=1000, metavar="P",
        help="Place P facilities that keep apart, or serve every service site, so that the worst "
        "of them is as good as can be.")
    time_limit: float = option(
        TIME_LIMIT, "number", "Time limit for several facilities (seconds)", least=0.001,
        metavar="SECONDS", help="Stop the search for facilities then, with the best so far.")
    separation: float | None = option(
        None, "metres", "Separation", least=0.001,
        help="The least distance between alternatives or facilities.")
    separation_by: str = option(
        "network", "choice", "Separation is measured", choices=("network", "straight"),
        help="Keep alternatives apart along the network, or in a straight line.")
    near_optimal: float | None = option(
        None, "number", "Near-optimal stretches: percent below the optimum",
        most=100, metavar="PERCENT",
        help="Also give all allowed stretches whose value is within this percentage of the best.")
    balance: float | None = option(
        None, "number", "Balance (0 service only, 1 harm only)", most=1, metavar="Q",
        help="From 0, which heeds only service, to 1, which heeds only harm.")
    sweep: int | None = option(
        None, "integer", "Trade-off points", least=2, most=1000, metavar="N",
        help="Also give up to N points of the trade-off between two measures: by default "
        "clearance and service, or else people.")
    trade: tuple[str, str] | None = option(
        None, "choices", "Measures to trade off", choices=MEASURES.keys(), metavar="A B",
        help="The two measures of the trade-off, which shows what more of A costs in B.")

    scenarios: int = option(
        200, "integer", "Number of scenarios", least=1, most=1e6, metavar="N",
        help="How many times to solve with changed sensitivities.")
    spread: float = option(
        25.0, "number", "Uncertainty of each sensitivity (percent)", most=1000, metavar="PERCENT",
        help="Each sensitivity gets a log-normal factor; two in three lie within this much of 1.")
    seed: int = option(
        0, "integer", "Random seed", most=2**31 - 1, metavar="N",
        help="The same seed gives the same scenarios.")
    area: float = option(
        500.0, "metres", "Winners count as one area within",
        help="Winning points this close to an area's centre, along the network, belong to it.")

    network: NetworkInput = option(
        None, "layer", "Network (roads or rivers)", table=NetworkInput,
        help="The lines that the facility lies on.")
    sites: tuple[SitesInput, ...] = option(
        (), "layer", "Sites that could be harmed", table=SitesInput,
        help="The points, lines or polygons to keep away from.")
    within: tuple[ZoneInput, ...] = option(
        (), "layer", "Keep inside these polygons", table=ZoneInput,
        help="Polygons that the facility must lie in.")
    exclude: tuple[ExcludeInput, ...] = option(
        (), "buffers", "Keep out of these features", table=ExcludeInput, metavar="LAYER [METRES]",
        help="Features that the facility must keep out of, or this far from; repeatable.")
    people: PeopleInput | None = option(
        None, "layer", "People (points, areas or a raster)", table=PeopleInput,
        help=f"Points, polygons or a raster of people, to count within {term.radius}.")
    land: LandInput | None = option(
        None, "layer", "Land (parcels or zones)", table=LandInput,
        help=f"Parcels or zones in which the facility needs a plot. With only {term.min_area}, "
        "the land is the strip along the lines.")
    service: ServiceInput | None = option(
        None, "layer", "Service sites, to stay near to", table=ServiceInput,
        help="Sites that the facility should be near, such as fire stations or customers.")
    haulage: HaulageInput | None = option(
        None, "layer", "Sources of lorry loads", table=HaulageInput,
        help="Places that send lorries to the facility, such as towns with their waste.")
    at: Input | None = option(
        None, "layer", "Proposed locations", table=Input,
        help="The proposed locations to score: a layer, or one point as longitude,latitude.")
    # fmt: on

    file: Path | None = None
    """The study file that it was read from."""

    @property
    def serve_within(self) -> float | None:
        return self.service.serve_within if self.service else None

    @property
    def balanced(self) -> bool:
        """Whether service is weighed against harm. Where it is a rule, a sweep may be of people."""
        sweeps = bool(self.sweep) and not (self.trade or (self.serve_within and self.people))
        return self.service is not None and (self.balance is not None or sweeps)

    @property
    def traded(self) -> tuple[str, str] | None:
        """The measures of a sweep that is not the balance's."""
        return self.trade or (("clearance", "people") if self.sweep and not self.balanced else None)

    def weighs(self, measure: str) -> bool:
        """Whether a measure has a say in the search, and is not only reported."""
        parts = ["service"] if self.balanced else []
        parts += ["haulage"] if self.haulage and self.haulage.most_hours is not None else []
        sought = "area" if self.rules_alone else self.objective
        return measure in (sought, *parts, *(self.traded or ()), *(self.limits or ()))

    @property
    def idle_solver(self) -> bool:
        """Whether the search is one that has a solver of its own."""
        plain = self.objective == "clearance" and self.distance == "network"
        return self.solver != "auto" and (not plain or self.balanced or bool(self.facilities))

    @property
    def inputs(self) -> list[tuple[str, Input]]:
        """Every table, with its role."""
        found = []
        for role, each in keys_of(self).items():
            if each.table and (value := getattr(self, role)):
                found += [(role, table) for table in (value if each.many else [value])]
        return found

    @property
    def layered(self) -> list[tuple[str, Input]]:
        """The tables besides the network's that have a layer to read."""
        own = [(r, t) for r, t in self.inputs[1:] if r != "land" or t.tags or t.source is not None]
        return own + [("upstream_of", t.upstream_of) for t in self.exclude if t.upstream_of]

    @property
    def sources(self) -> list[tuple[str, Any]]:
        """Everything that is read, with its role."""
        tables = [*self.inputs[:1], *self.layered]
        return [(r, each.source) for r, t in tables for each in (t, t.join) if each]

    @property
    def rules_alone(self) -> bool:
        """Whether it only asks which plots the rules leave."""
        return bool(self.land) and not self.sites and self.objective == "clearance"


def all_tables(parent: Any) -> list[Any]:
    """Every table of a study that can name a source, and those inside them."""
    own = (table for tables in _tables_in(parent).values() for table in tables)
    return [each for table in own for each in (table, *all_tables(table))]


def with_tables(parent: Any, change: Callable[[Any, Any], Any]) -> Any:
    """A study with a `change` made to each of `all_tables`. That gets the table once those inside
    it are changed, and the original."""
    changed = {}
    for key, own in _tables_in(parent).items():
        tables = [change(with_tables(table, change), table) for table in own]
        changed[key] = tuple(tables) if keys_of(parent)[key].many else tables[0]
    return replace(parent, **changed)


def _tables_in(parent: Any) -> dict[str, list[Any]]:
    return {
        key: list(value) if each.many else [value]
        for key, each in keys_of(parent).items()
        if each.table and "source" in keys_of(each.table) and (value := getattr(parent, key))
    }
