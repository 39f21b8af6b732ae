"""Measure locations that the user proposes, beside the optimum."""

from dataclasses import replace

import numpy as np

from ..errors import Notice
from ..solvers.alternatives import Point
from ..solvers.spans import Spans
from .diagnostics import diagnose
from .layer import Layer
from .locate import measured
from .outcome import Outcome, finite
from .progress import Progress
from .scene import Scene
from .sites import FAR, OTHER_CRS, by_distance, located, snap_points

REACH = 0.01
"""A proposal this many metres from an allowed stretch is allowed, so an optimum can be fed back."""


def score(scene: Scene, proposals: Layer, progress: Progress) -> Outcome:
    """The optimum comes first, with rank 0. Allowed proposals rank before forbidden ones."""
    progress.stage("Solving", 0.8)
    notices = list(scene.notices)
    proposals = located(scene.built, proposals, OTHER_CRS, notices, scene.omissions, snaps=True)
    position, moved = snap_points(scene.built, proposals)
    name = proposals.names()
    if (far := moved > FAR / 10).any():
        message = (
            "Each proposal is scored at the nearest point of the network, and some are far from "
            f"it: {by_distance(name[far], moved[far])}."
        )
        notices.append(Notice("far-proposals", message))
    outcome = measured("score", scene, [Point.first_of(scene.optimum)], scene.harm.solver)
    notices += diagnose(scene, outcome.locations)

    progress.stage("Scoring", 0.95)
    found, allowed = [], np.zeros(len(position), dtype=bool)
    for k, at in enumerate(position):
        progress.reach(k / len(position))
        point = scene.point_at(at)
        found.append(outcome.surveyor.location(point))
        allowed[k] = _touches(scene, point, scene.allowed)
    value = finite([location.value for location in found])
    order = np.lexsort((name.astype(str), position, -np.nan_to_num(value, nan=-1), ~allowed))
    columns = {
        "rank": np.arange(len(found) + 1),
        "name": np.append(np.array("optimum", dtype=object), name[order]),
        "pct_of_opt": np.append(100.0, 100 * value[order] / outcome.value),
        "allowed": np.append(True, allowed[order]),
        "snap_m": np.append(0.0, moved[order]),
    }
    locations = outcome.locations + [found[k] for k in order]
    return replace(outcome, locations=locations, columns=columns, notices=notices)


def _touches(scene: Scene, point: Point, spans: Spans) -> bool:
    distance = scene.ruler.to_vertices(point, REACH)
    nearest = np.where(
        spans.edge == point.edge, np.clip(point.offset, spans.low, spans.high), spans.low
    )
    ends = np.column_stack([nearest, spans.high])
    return bool(scene.ruler.to_points(point, distance, spans.edge[:, None], ends).min() <= REACH)
