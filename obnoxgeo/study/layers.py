"""The layers of a finished study. Each is worked out only when it is asked for."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ..errors import OptionError
from ..solvers.spans import Spans
from .layer import as_text
from .outcome import Outcome, finite
from .table import Table

STEPS = (0, 20, 40, 60, 80)
"""Where the clearance bands begin, in percent of the optimum."""

BANDS = (*(f"{low}–{high}%" for low, high in pairwise(STEPS)), f"{STEPS[-1]}–100%")
FORBIDDEN, UNREACHED, LEFT_OUT = "not allowed", "unreached", "left out"


def standard_layers(outcome: Outcome) -> list[str]:
    """The layers that a GeoPackage gets."""
    names = ["location", "snapped_sites", "binding_routes", *outcome.tables]
    if len(outcome.scene.unreached):
        names.append("unreached")
    if outcome.scene.settings.near_optimal is not None:
        names.append("near_optimal")
    return names


def available_layers(outcome: Outcome) -> list[str]:
    return list(dict.fromkeys([*standard_layers(outcome), "unreached", "clearance"]))


def layer(outcome: Outcome, name: str) -> Table:
    known = available_layers(outcome)
    if name not in known:
        raise OptionError(f"This result has no layer {name!r}. It has {', '.join(known)}.")
    table = outcome.tables[name] if name in outcome.tables else _MAKERS[name](outcome)
    return table.credited(outcome.credit)


def _location(outcome: Outcome) -> Table:
    return Table(np.array([each.xyz for each in outcome.locations]), None, outcome.location_columns)


def _snapped_sites(outcome: Outcome) -> Table:
    """Distances are from the first location. A site that was left out stays where it is."""
    sites, first = outcome.scene.sites, outcome.locations[0]
    view = outcome.surveyor.view(first.point)
    xyz = outcome.scene.built.network.points(sites.position)
    if not sites.used.all():
        xyz[~sites.used] = sites.spot[~sites.used]
    columns = {
        "site": sites.name,
        "row": as_text(sites.layer.row),
        "sens": sites.r,
        "snap_m": sites.moved,
        "net_dist_m": finite(view.net),
        "air_dist_m": view.air,
        "value": finite(view.harmful / sites.r),
        "binding": np.isin(np.arange(len(sites)), first.binding),
        "used": sites.used,
    }
    return Table(xyz, None, columns)


def _binding_routes(outcome: Outcome) -> Table:
    found, sites = outcome.locations, outcome.scene.sites
    site = np.concatenate([each.binding for each in found])
    return Table.of_lines(
        [route for each in found for route in outcome.surveyor.routes(each)],
        rank=np.repeat(outcome.location_columns["rank"], [len(each.binding) for each in found]),
        site=sites.name[site],
        sens=sites.r[site],
        net_dist_m=finite(np.concatenate([each.net for each in found])),
        air_dist_m=np.concatenate([each.air for each in found]),
    )


def _unreached(outcome: Outcome) -> Table:
    scene = outcome.scene
    return Table.of_stretches(scene.built.network, *scene.graph.stretches(scene.unreached))


def _near_optimal(outcome: Outcome) -> Table:
    scene = outcome.scene
    level = scene.optimum.value * (1 - (scene.settings.near_optimal or 0) / 100)
    good = scene.harm.above(level).within(scene.allowed).solid()
    start, end = scene.graph.stretches(good)
    return Table.of_stretches(scene.built.network, start, end, min_value=np.full(len(good), level))


def _clearance(outcome: Outcome) -> Table:
    """The whole network, cut exactly where its value passes from one band to the next."""
    scene, network = outcome.scene, outcome.scene.built.network
    levels = scene.optimum.value * np.array([*STEPS, 100]) / 100
    rest = Spans.whole(scene.graph.length).without(scene.unreached).solid()
    forbidden = Spans.joined([rest[:0], *(rule.forbidden for rule in scene.constraints)])
    parts = {UNREACHED: scene.unreached, FORBIDDEN: rest.within(forbidden).solid()}
    rest = rest.without(forbidden).solid()
    for band, level in zip(BANDS[:0:-1], levels[-2:0:-1], strict=True):
        parts[band] = scene.harm.above(level).within(rest).without(scene.covered).solid()
        rest = rest.without(parts[band]).solid()
    parts[BANDS[0]] = rest

    stretches = {name: scene.graph.stretches(spans) for name, spans in parts.items()}
    stretches[LEFT_OUT] = network.whole.start[~network.kept], network.whole.end[~network.kept]
    start, end = (np.concatenate(ends) for ends in zip(*stretches.values(), strict=True))
    which = np.repeat(np.arange(len(stretches)), [len(at) for at, _ in stretches.values()])
    limits = dict(zip(BANDS, pairwise(levels), strict=True))
    low, high = np.array([limits.get(name, (np.nan, np.nan)) for name in stretches])[which].T
    names = np.array(list(stretches), dtype=object)[which]
    return Table.of_stretches(network, start, end, band=names, min_value=low, max_value=high)


_MAKERS: dict[str, Callable[[Outcome], Table]] = {
    "location": _location,
    "snapped_sites": _snapped_sites,
    "binding_routes": _binding_routes,
    "unreached": _unreached,
    "near_optimal": _near_optimal,
    "clearance": _clearance,
}
