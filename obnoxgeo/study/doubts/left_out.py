"""Could the lines and sites that were left out matter to this answer?"""

import numpy as np

from ...arrays import least_per_group
from ...network.geodesy import earth
from ...network.geodesy.index import kd_tree
from ...network.geodesy.shapes import SizedShapes
from ...wording import position
from ..prepare.sites import by_lines_left_out
from ..result.outcome import Outcome

SAMPLE = 2000
"""About so many points of the unconnected lines are tried."""


def sites_left_out(outcome: Outcome) -> None:
    sites = outcome.sites
    limit = np.array([each.table.max_snap for each in sites.layers], float)[sites.layer]
    for rank, location in enumerate(outcome.locations if (sites.moved > limit).any() else []):
        air = outcome.distances.view(location.point).air
        value = np.where(sites.moved > limit, air / sites.r, np.inf)
        if value[site := int(value.argmin())] < location.value:
            outcome.warn("sites-left-out:near", [rank], site=sites.called(site), air=air[site])
            return


def fragments(outcome: Outcome) -> None:
    """Unless a few unconnected lines matter, it is enough that the summary has their length."""
    findings, study = outcome.journal.findings, outcome.study
    for few in [each for each in findings if each.code == "fragments-left-out"]:
        before = len(findings)
        if study.weighs("clearance") and study.distance != "downstream":
            _sites_by_them(outcome)
            _better_on_them(outcome)
        if len(findings) == before:
            findings.remove(few)


def _sites_by_them(outcome: Outcome) -> None:
    sites, close = outcome.sites, np.zeros(len(outcome.sites), dtype=bool)
    for location in [] if outcome.distances.sited.air else outcome.locations:
        close |= outcome.distances.view(location.point).air < location.value * sites.r
        close[location.binding] = True
    for k in np.flatnonzero(by_lines_left_out(outcome.linework, sites, close))[:3]:
        outcome.warn("fragments-left-out:site", site=sites.called(k), moved=sites.moved[k])


def _better_on_them(outcome: Outcome) -> None:
    """However they might join the rest, no way from them is shorter than the straight line."""
    sites, linework, built = outcome.sites, outcome.linework, outcome.loaded.built
    at = np.flatnonzero(np.repeat(~linework.kept, np.diff(linework.first)) & (linework.origin >= 0))
    if built.candidates is not None:
        at = at[~built.rows.any(~built.candidates)[linework.origin[at]]]
    if not len(at) or outcome.objective.measure.name != "clearance" or outcome.plots:
        return  # with land, a place on such a line may have no plot
    xyz = linework.xyz[np.append(at, at + 1)[:: 1 + 2 * len(at) // SAMPLE]]
    # A corner of any site bounds the value, and that usually rules out every point.
    shapes = sites.shapes.subset(sites.used)
    corner = shapes.a[least_per_group(shapes.part)]
    k = kd_tree(shapes.xyz[corner]).query(xyz)[1]
    bound = earth.distance(xyz, shapes.xyz[corner[k]]) / sites.r[sites.used][shapes.feature[k]]
    if not len(xyz := xyz[bound > outcome.value]):
        return
    sized = SizedShapes(shapes, sites.r[sites.used])
    value = sized.cheapest(xyz, np.divide).cost
    for zone in filter(None, (rule.zone for rule in outcome.constraints.rules if not rule.flag)):
        better = np.flatnonzero(value > outcome.value)
        value[better[zone.distances(xyz[better])[1] < 0]] = 0
    if value.max() > outcome.value:
        place = position(*earth.degrees(xyz)[value.argmax()])
        outcome.warn("fragments-left-out:better", place=place, value=value.max())
