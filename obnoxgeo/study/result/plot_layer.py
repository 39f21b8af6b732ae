"""Every plot, ranked by its best gate, and the footprints."""

import numpy as np
import shapely

from ...arrays import Bools, Floats, Objects, blanked, finite, picked
from ...layers.layer import as_text
from ...network.geodesy import earth
from ..land.plots import Plots
from ..land.usable import Land
from ..prepare.sites import Sites
from ..rules.rule import Constraints
from .outcome import Outcome
from .output_layer import OutputLayer


def plot_layer(outcome: Outcome, plots: Plots) -> OutputLayer:
    objective, land, source = outcome.objective, plots.land, plots.land.source
    best = objective.peaks(*plots.open_gates(objective.allowed))
    lon, lat = earth.degrees(objective.measure.network.points(best.points)).T
    gates = {"value": np.full(len(lon), np.nan), "gate_lon": lon, "gate_lat": lat}
    for measure in outcome.measures.values():
        known = measure is objective.measure and measure.name == "clearance"
        gates |= (
            {"value": best.value} if known else measure.on(None, best.group).columns(best.points)
        )
    gate = np.full(len(plots), -1)
    gate[best.group] = np.arange(len(lon))

    air_site, air = nearest_sites(outcome.sites, land)
    columns = {
        "area_ha": plots.hectares,
        "row": as_text(source.row[land.row]) if source else np.full(len(plots), None),
        "name": source.names()[land.row] if source else np.full(len(plots), None),
        **{name: picked(gates[name], gate) for name in list(gates)[:3]},
        "air_site": air_site,
        "air_dist_m": air,
        **{name: picked(gates[name], gate) for name in list(gates)[3:]},
        "no_gate": _why_closed(outcome.constraints, plots, gate < 0),
    }
    columns.pop("plot_ha", None)
    rank = picked(objective.ranks(best.points, gates), gate)
    order = np.lexsort((-plots.hectares, np.arange(len(plots)) != outcome.plot[0], rank))
    columns = {"rank": np.arange(1, len(plots) + 1), **{k: v[order] for k, v in columns.items()}}
    outlines = land.conformal.outline(land.pieces[order])
    return OutputLayer(np.empty((0, 3)), None, columns, outlines)


def footprint_layer(outcome: Outcome) -> OutputLayer:
    own = {k: each.footprint for k, each in enumerate(outcome.locations) if each.footprint}
    wanted = ("rank", "name", "value", "footprint_ha", "fence_site", "fence_dist_m", "fence_people")
    every = outcome.location_columns
    columns = {name: every[name][list(own)] for name in wanted if name in every}
    outlines = np.concatenate([each.outline for each in own.values()])
    return OutputLayer(np.empty((0, 3)), None, columns, outlines)


def nearest_sites(sites: Sites, land: Land) -> tuple[Objects, Floats]:
    """The site that is nearest to each piece's own border, and how near."""
    if not len(sites):
        return np.full(len(land.pieces), None), np.full(len(land.pieces), np.nan)
    tree = shapely.STRtree(land.conformal.flat(sites.shapes.parts))
    (_, part), away = tree.query_nearest(land.pieces, return_distance=True, all_matches=False)
    return sites.name[sites.shapes.feature[part]], finite(
        away / land.conformal.scale_at(land.pieces)
    )


def _why_closed(constraints: Constraints, plots: Plots, closed: Bools) -> Objects:
    """For a plot with no allowed gate, the rules that forbid some of the line beside it."""
    own = closed[plots.owner]
    reasons: list[list[str]] = [[] for _ in closed]
    causes = [(rule.cited, rule.forbidden) for rule in constraints.rules]
    for words, forbidden in [*causes, ("No site is reached from there", constraints.unreached)]:
        index = plots.gates[own].each_within(forbidden.merged())[1]
        for plot in np.unique(plots.owner[own][index]):
            reasons[plot].append(words)
    return blanked(np.array(["; ".join(each) for each in reasons], object), ~closed)
