"""The layers of a finished study. Each is worked out only when it is asked for."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from ...arrays import finite
from ...solvers.spans import Spans
from ..measures.objective import Objective
from .outcome import Outcome
from .output_layer import OutputLayer
from .plot_layer import footprint_layer, plot_layer

BANDS = ("0–20%", "20–40%", "40–60%", "60–80%", "80–100%")
"""From the worst fifth to the best."""

FORBIDDEN, UNREACHED, LEFT_OUT = "not allowed", "unreached", "left out"


def layers_of(outcome: Outcome) -> tuple[dict[str, Callable[[], OutputLayer]], list[str]]:
    """What makes each layer, and the names of those that a GeoPackage gets."""
    ready = outcome.layers | ({"tradeoff": outcome.trade_off.layer} if outcome.trade_off else {})
    makers: dict[str, Callable[[], OutputLayer]] = {
        "location": partial(_location, outcome),
        "snapped_sites": partial(_snapped_sites, outcome),
        "binding_routes": partial(_binding_routes, outcome),
        **{name: partial(ready.__getitem__, name) for name in ready},
    }
    for measure in outcome.measures.values():
        makers |= measure.layers(outcome.found)
    if outcome.plots:
        makers["plots"] = partial(plot_layer, outcome, outcome.plots)
    if outcome.plots and outcome.plots.footprints:
        makers["footprints"] = partial(footprint_layer, outcome)
    makers["unreached"] = partial(_stretches, outcome, outcome.constraints.unreached)
    if outcome.study.near_optimal is not None:
        makers["near_optimal"] = partial(_near_optimal, outcome, outcome.study.near_optimal / 100)
    standard = [k for k in makers if k != "unreached" or len(outcome.constraints.unreached)]
    makers["rule_checks"] = partial(_rule_checks, outcome)
    return makers | {"clearance": partial(_clearance, outcome)}, standard


def output_layer(outcome: Outcome, name: str) -> OutputLayer:
    return layers_of(outcome)[0][name]()


def _location(outcome: Outcome) -> OutputLayer:
    return OutputLayer(
        np.array([each.xyz for each in outcome.locations]), None, outcome.location_columns
    )


def _snapped_sites(outcome: Outcome) -> OutputLayer:
    """Distances are from the first location. A site off the network stays where it is."""
    sites, first = outcome.sites, outcome.locations[0]
    view = outcome.distances.view(first.point, first.footprint, every=True)
    xyz = outcome.linework.points(sites.position)
    if (apart := ~sites.used | sites.off_network).any():
        xyz[apart] = sites.spot[apart]
    columns = {
        "site": sites.name,
        "row": sites.row,
        "sens": sites.r,
        "snap_m": sites.moved,
        "net_dist_m": finite(view.net),
        "air_dist_m": view.air,
        "value": finite(view.harmful / sites.r),
        "binding": np.isin(np.arange(len(sites)), first.binding),
        "used": sites.used,
        "site_layer": sites.layer_name,
    }
    return OutputLayer(xyz, None, columns)


def _binding_routes(outcome: Outcome) -> OutputLayer:
    found, sites = outcome.locations, outcome.sites
    site = np.concatenate([each.binding for each in found])
    return OutputLayer.of_lines(
        [route for each in found for route in outcome.distances.routes(each)],
        rank=np.repeat(outcome.location_columns["rank"], [len(each.binding) for each in found]),
        site=sites.name[site],
        sens=sites.r[site],
        net_dist_m=finite(np.concatenate([each.net for each in found])),
        air_dist_m=np.concatenate([each.air for each in found]),
        site_layer=sites.layer_name[site],
    )


def _rule_checks(outcome: Outcome) -> OutputLayer:
    """A point for each location and rule."""
    rows = [(k, rule, check) for rule, own in outcome.checks for k, check in enumerate(own)]
    rows.sort(key=lambda row: row[0])
    index = [k for k, _, _ in rows]
    texts = [
        (rule.words, check.status, check.measured or None, rule.basis) for _, rule, check in rows
    ]
    columns = dict(
        zip(
            ("rule", "status", "measured", "basis"),
            np.array(texts, object).reshape(-1, 4).T,
            strict=True,
        )
    )
    xyz = np.array([each.xyz for each in outcome.locations])[index]
    return OutputLayer(xyz, None, {"rank": outcome.location_columns["rank"][index], **columns})


def _stretches(outcome: Outcome, spans: Spans, **fields: float) -> OutputLayer:
    columns = {name: np.full(len(spans), number) for name, number in fields.items()}
    return OutputLayer.of_stretches(outcome.linework, *outcome.graph.stretches(spans), **columns)


def _near_optimal(outcome: Outcome, share: float) -> OutputLayer:
    objective, measure = outcome.objective, outcome.objective.measure
    level = measure.short_of(objective.optimum, share)
    good = measure.as_good(objective.allowed, level).solid()
    return _stretches(outcome, good, **measure.limits(level))


def _clearance(outcome: Outcome) -> OutputLayer:
    """The whole network in bands."""
    linework, graph, constraints = outcome.linework, outcome.graph, outcome.constraints
    objective, measure = outcome.objective, outcome.objective.measure.banded
    if measure is not objective.measure:
        objective = Objective(measure, None, objective.allowed)
    rest = Spans.whole(graph.length).without(constraints.unreached).solid()
    forbidden = Spans.joined([rest[:0], *(rule.forbidden for rule in constraints.rules)])
    bands, levels = measure.bands(rest.without(forbidden).solid(), objective.optimum.value)
    parts = {UNREACHED: constraints.unreached, FORBIDDEN: rest.within(forbidden).solid()}
    parts |= dict(zip(BANDS[::-1], bands[::-1], strict=True))
    limits = dict(zip(BANDS, map(sorted, pairwise(levels)), strict=True))

    stretches = {name: graph.stretches(spans) for name, spans in parts.items()}
    stretches[LEFT_OUT] = linework.whole.start[~linework.kept], linework.whole.end[~linework.kept]
    start, end = (np.concatenate(ends) for ends in zip(*stretches.values(), strict=True))
    which = np.repeat(np.arange(len(stretches)), [len(at) for at, _ in stretches.values()])
    low, high = np.array([limits.get(name, (np.nan, np.nan)) for name in stretches])[which].T
    names = np.array(list(stretches), dtype=object)[which]
    return OutputLayer.of_stretches(linework, start, end, band=names, min_value=low, max_value=high)
