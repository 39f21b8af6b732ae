"""Does a location win because the data ends there?"""

import numpy as np
import shapely

from ...arrays import Floats, Ints, Objects
from ...network.geodesy import earth
from ...network.linework import Linework
from ...wording import metres, percent
from ..ground.ground import Edge
from ..prepare.sites import typical
from ..result.outcome import Outcome

RIM = 0.01
"""A line within this share of the network's width from the outline, or 1 km, is at the edge."""

LOWER = 0.9
"""A site beyond the edge must be able to lower a value to this share of itself."""

FEW, CORNER = 8, 0.3
"""At least so many sites, round less than this share of the allowed lines, cover only a corner."""


def edge_of_data(outcome: Outcome) -> None:
    built, study, sites = outcome.loaded.built, outcome.study, outcome.sites
    # Nothing above a source matters to the water, and a download has its margin.
    if study.distance == "downstream" or built.area is not None or not study.weighs("clearance"):
        return
    if study.network.edge == "keep-away":
        return
    edge = built.ground.edge(sites.shapes.xyz, tight=study.distance == "network")
    cuts = earth.cartesian(np.reshape([] if built.cut_ends is None else built.cut_ends, (-1, 2)))
    if study.distance == "straight":
        cut = shapely.multipoints(outcome.linework.conformal.project(cuts))
        room = np.fmin(edge.room(places(outcome)), shapely.distance(cut, places(outcome)))
    else:
        room = _along_the_lines(outcome, edge, cuts)
    claim = np.array([each.value for each in outcome.locations]) * typical(sites.layers)
    if close := np.flatnonzero(room < LOWER * claim).tolist():
        first, *others = close
        outcome.warn(
            "edge-of-data",
            [first],
            room=f"{metres(room[first])} from" if room[first] >= 1 else "at",
            claim=claim[first],
            others=outcome.likewise(others),
            unless="Use" if built.described.background else "Unless it is a coast, use",
        )


def places(outcome: Outcome) -> Objects:
    """Each location on the conformal map: its footprint, or else its point."""
    xyz = np.array([each.xyz for each in outcome.locations])
    found = shapely.points(outcome.linework.conformal.project(xyz))
    for k, location in enumerate(outcome.locations):
        found[k] = location.footprint.flat[0] if location.footprint else found[k]
    return found


def _along_the_lines(outcome: Outcome, edge: Edge, cuts: Floats) -> Floats:
    """The way from each location to where a line could go on beyond the data."""
    linework, rim = outcome.linework, min(RIM * outcome.linework.width, 1000)
    loose, inward = _loose_ends(linework)
    exits, along = loose[:0], outcome.distances.along
    if not (is_river := (inward > 0).sum() >= max(5, 4 * (inward < 0).sum())):
        claim = max(each.value for each in outcome.locations) * typical(outcome.sites.layers)
        loose = loose[np.min([along(e.point, loose) for e in outcome.locations], axis=0) < claim]
        ends = shapely.points(linework.conformal.project(linework.points(loose)))
        shapely.prepare(edge.beyond)
        exits = loose[shapely.dwithin(edge.beyond, ends, rim)]
    if len(cuts):
        hits = linework.index.nearest(cuts)
        exits = np.append(exits, linework.position_on(hits.segment, hits.fraction)[hits.cost < 1])
    here = edge.room(places(outcome))
    way = [along(each.point, exits).min(initial=np.inf) for each in outcome.locations]
    return np.where((here <= rim) & (not is_river), np.minimum(here, way), way)


def _loose_ends(linework: Linework) -> tuple[Floats, Ints]:
    """Their positions, and the flow from each into its line. On a river, nearly all are sources."""
    whole, first, last = linework.whole, linework.first[:-1], linework.first[1:] - 1
    loose = np.bincount(np.append(whole.u, whole.v), minlength=whole.n) == 1
    first, last = first[loose[whole.u] & linework.kept], last[loose[whole.v] & linework.kept]
    inward = np.append(linework.flow[first], -linework.flow[last - 1])
    return linework.position[np.append(first, last)], inward


def sites_cover_little(outcome: Outcome) -> None:
    """The sites are taken to cover their hull, and as far beyond as they lie apart."""
    study, layers = outcome.study, [each for each in outcome.sites.layers if not each.beyond]
    number = sum(len(each.r) for each in layers)
    if number < FEW or study.distance == "downstream" or not study.weighs("clearance"):
        return
    linework, allowed = outcome.linework, outcome.constraints.allowed
    xy = linework.conformal.project(np.concatenate([each.shapes.xyz for each in layers]))
    hull, apart = shapely.linestrings(xy).convex_hull, np.hypot(*np.ptp(xy, axis=0)) / number**0.5
    away = shapely.distance(hull, places(outcome))
    if away[0] <= apart:
        return
    spans = allowed[:: 1 + len(allowed) // 2000]
    start, end = outcome.graph.stretches(spans)
    along = linework.points(np.linspace(start, end, 11)[1::2].ravel())
    near = shapely.dwithin(hull, shapely.points(linework.conformal.project(along)), apart)
    if (share := near @ np.tile(end - start, 5) / max(5 * spans.length, 1e-9)) < CORNER:
        outcome.warn("sites-cover-little", [0], share=percent(share), away=away[0])
