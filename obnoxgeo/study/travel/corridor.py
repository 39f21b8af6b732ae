"""Who lives along some lines."""

from dataclasses import replace
from typing import Any

import shapely

from ...arrays import Floats
from ...journal import Journal
from ...network.linework import Linework
from ..definition.inputs import PeopleInput
from ..loading import LoadedStudy
from ..people.population import Population, population_of


def population_within(loaded: LoadedStudy, table: PeopleInput, reach: float) -> Population:
    """The study's people, as far as `reach` from any line. Their warnings are given elsewhere."""
    own = replace(table, radius=reach)
    same: dict[str, Any] = {
        name: {own: found[table]}
        for name in ("layers", "rasters", "titles")
        if table in (found := getattr(loaded, name))
    }
    return population_of(replace(loaded, **same), own, Journal())


def people_along(population: Population, linework: Linework, start: Floats, end: Floats) -> float:
    """Those within the population's radius of any of some stretches."""
    if not len(start):
        return 0.0
    xyz, line = linework.trace(start, end)
    xy = population.conformal.project(xyz)
    lines = shapely.line_merge(shapely.multilinestrings(shapely.linestrings(xy, indices=line)))
    reach = population.radius * population.conformal.scale(xy).mean()
    zone = shapely.buffer(shapely.simplify(lines, reach / 5000), reach, quad_segs=32)
    return population.interpolator.count_in(zone, population.pieces.shapes)
