"""What there is to say of each location, for its column in a table and its pop-up on the map."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..study.land.plots import Plots
from ..study.measures.measure import Measure, Row
from ..study.measures.people import People
from ..study.prepare.site_distances import Location, View
from ..study.result.outcome import Outcome, TradeOff
from ..study.result.plot_layer import nearest_sites
from ..wording import NOTHING, Fact, figure, hectares, metres, people, position, share

FEATURED = 20
"""So many locations are measured against every site layer, and get a close-up."""

FEATURED_AREAS = 4
"""The same for a robustness run, whose later areas win a scenario or two."""

CHARTED = 10
"""So many areas of a robustness run are charted, and numbered on the map."""

_NOUNS = {"options": "Option", "facilities": "Facility", "areas": "Area"}


@dataclass(frozen=True)
class Marked(Fact):
    """A cell that must stand out, as "flagged" or as "broken"."""

    status: str = "flagged"


@dataclass(frozen=True, eq=False)
class Place:
    """One location of an outcome. `row` has its fields."""

    outcome: Outcome
    index: int
    row: Row

    @property
    def location(self) -> Location:
        return self.outcome.locations[self.index]

    @property
    def featured(self) -> bool:
        return self.index < (FEATURED_AREAS if self.outcome.kind == "areas" else FEATURED)

    @property
    def title(self) -> str:
        rank, kind = self.row["rank"], self.outcome.kind
        if kind == "proposals":
            return f"{rank}. {self.row['name']}" if rank else "Best possible place"
        if len(self.outcome.locations) == 1 and kind != "facilities":
            return "Recommended place"
        return f"{_NOUNS[kind]} {rank}"

    @property
    def position(self) -> str:
        return position(self.row["lon"], self.row["lat"])

    @cached_property
    def view(self) -> View:
        """The map tells of every site as the first location sees it."""
        point, footprint = self.location.point, self.location.footprint
        return self.outcome.distances.view(point, footprint, every=not self.index)

    def facts(self) -> dict[str, Fact]:
        row, line = self.row, self.location.line
        about = ", ".join(filter(None, [line.kind, f"{line.rows.row_noun} {line.row}"]))
        facts = {"Line": Fact(line.name or "No name", about), **self.standing(), **self.measured()}
        if self.outcome.study.tree:
            facts["Value that the tree claims"] = Fact(figure(row["tree_value"]))
        if self.featured:
            facts.update(self._nearest())
        if self.outcome.plots:
            facts |= self._land(self.outcome.plots)
        if "flags" in row:
            facts["Flagged"] = Marked("Yes", row["flags"]) if row["flags"] else Fact("No")
        if self.outcome.study.land and (counted := self.outcome.measure(People)):
            own = f"People {counted.unit}"
            facts = {f"{own} of the gate" if k == own else k: v for k, v in facts.items()}
        return {**facts, "Position": Fact(self.position)}

    def measured(self) -> dict[str, Fact]:
        every = (each.facts(self.location, self.row) for each in self.outcome.measures.values())
        return {name: fact for facts in every for name, fact in facts.items()}

    def standing(self) -> dict[str, Fact]:
        row, kind = self.row, self.outcome.kind
        if kind == "areas":
            won = f"{row['wins']:,} of {self.outcome.details['scenarios']:,}"
            return {"Scenarios won": Fact(share(row["wins_pct"]), won)}
        if kind != "proposals":
            return {}
        reached = row["pct_of_opt"]
        return {
            "Meets the rules": Fact("Yes")
            if row["allowed"]
            else Marked("No", row["breaks"], "broken"),
            "Share of the best": NOTHING if reached is None else Fact(share(reached)),
            "Moved to reach the line": Fact(metres(round(row["snap_m"], 1))),
        }

    def _nearest(self) -> dict[str, Fact]:
        sites, facts = self.outcome.sites, {}

        def nearest(distance: Floats, layer: int, note: str = "") -> Fact:
            own = np.where(sites.layer == layer, distance, np.inf)
            k = own.argmin()
            return Fact(metres(own[k]), sites.name[k] + note) if own[k] < np.inf else Fact("None")

        view, fenced = self.view, self.outcome.plots and self.outcome.plots.footprints
        for k, layer in enumerate(sites.layers):
            what = f"{layer.title}: nearest" if len(sites.layers) > 1 else "Nearest site"
            if view.fence is not None:
                facts[f"{what} to the fence"] = nearest(view.fence, k)
            elif fenced:
                facts[f"{what} to the fence"] = nearest(view.air, k, ", to the gate (no fence)")
            else:
                facts[f"{what} by air"] = nearest(view.air, k)
            if self.outcome.study.distance != "straight":
                facts[f"{what} {by_lines(self.outcome)}"] = nearest(view.net, k)
        return facts

    def _land(self, plots: Plots) -> dict[str, Fact]:
        if (plot := self.outcome.plot[self.index]) < 0:
            return {"Plot": Fact("None")}
        facts = {"Plot": Fact(hectares(plots.hectares[plot]), plots.name(plot))}
        if own := self.location.footprint:
            facts["Footprint"] = Fact(hectares(own.hectares))
            if counted := self.outcome.measure(People):
                near = Fact(people(self.row["fence_people"]))
                facts = {f"People {counted.unit} of the fence": near, **facts}
        elif len(self.outcome.sites) and self.featured:
            (site,), (away,) = nearest_sites(
                self.outcome.sites, plots.land.subset(np.array([plot]))
            )
            facts["Nearest site to the plot's border"] = Fact(metres(away), site)
        return facts


def by_lines(outcome: Outcome) -> str:
    return "downstream" if outcome.study.distance == "downstream" else "by network"


def site_facts(place: Place, site: int) -> dict[str, Fact]:
    """One site, as seen from a location."""
    sites, view = place.outcome.sites, place.view
    net, value = view.net[site], view.harmful[site] / sites.r[site]
    apart = f"{metres(sites.moved[site])} off the line" if sites.moved[site] >= 100 else ""
    along = Fact("Not reached" if sites.used[site] else "Left out")
    if np.isfinite(net):
        along = Fact(metres(net), "" if sites.off_network[site] else apart)
    facts = {"By air": Fact(metres(view.air[site]))}
    if view.fence is not None:
        facts = {"From the fence": Fact(metres(view.fence[site])), "From the gate": facts["By air"]}
    if place.outcome.study.distance != "straight":
        facts[by_lines(place.outcome).capitalize()] = along
    if place.outcome.sites.unit != "m":
        facts["Sensitivity"] = Fact(figure(sites.r[site]))
        facts["Value"] = Fact(figure(value)) if np.isfinite(value) else NOTHING
    return facts


def _numbers(measures: Iterable[Measure], row: Row) -> dict[str, Fact]:
    fields = {each.field: each.fields[each.field] for each in measures if each.field in row}
    return {field.alias: field.fact(row, name) for name, field in fields.items()}


def plot_facts(measures: Iterable[Measure], row: Row) -> dict[str, Fact]:
    """One row of the layer `plots`."""
    facts = {"Area": Fact(hectares(row["area_ha"])), **_numbers(measures, row)}
    if row["air_site"] is not None:
        facts["Nearest site to its border"] = Fact(metres(row["air_dist_m"]), row["air_site"])
    return facts


def trade_off_facts(trade: TradeOff, row: Row) -> dict[str, Fact]:
    """One row of the layer `tradeoff`."""
    facts = _numbers([trade.gain, trade.cost], row)
    if "q_from" in row:
        facts["Best at a balance of"] = Fact(f"{row['q_from']:.6g} to {row['q_to']:.6g}")
    return facts
