"""The cells of a population raster, as pieces with people in them."""

from dataclasses import replace
from functools import cache

import numpy as np
import shapely
from scipy import ndimage

from ...arrays import Bools, Floats, Ints, Objects
from ...errors import InputError
from ...journal import Journal
from ...layers.raster import Grid, Raster
from ...network.geodesy import earth
from ...network.geodesy.conformal import Conformal
from ...wording import count, position, term
from ..definition.inputs import PeopleInput
from ..prepare.weights import suspect_codes
from .interpolation import AROUND, ArealInterpolator, Pieces, Places, places
from .signs import EVERYONE, area_in, suggests_density

AT_ONCE = 250_000


def of_raster(
    raster: Raster, table: PeopleInput, conformal: Conformal, frame: Floats, journal: Journal
) -> Pieces:
    band = raster.band(table.field, term.people_field)
    stated = area_in(raster.unit) if band == 0 else None
    per = stated or (1e6 if table.density else None)
    for sign, words in {"unit": raster.unit, "name": f"{raster.name} {raster.bands[band]}"}.items():
        if not per and suggests_density(words):
            journal.warn("maybe-density", raster.name, each="cell", sign=f"its {sign}")
    grid = _counts(raster, frame, band)
    for code in suspect_codes(np.unique(grid.values[grid.values >= 0])):
        cells = count(int((grid.values == code).sum()), "cell")
        journal.warn("suspect-no-data", raster.name, count=cells, value=code)
    cell, columns = np.flatnonzero(grid.values > 0).astype(np.int32), grid.values.shape[1]
    # The corners are projected once. What is derived from them is kept in single precision, and
    # worked out a part at a time, since a window may have many millions of cells.
    corner = np.empty((len(grid.values) + 1, columns + 1), complex)
    for rows in np.array_split(np.arange(len(corner)), 1 + corner.size // AT_ONCE):
        lattice = np.stack(np.meshgrid(np.arange(columns + 1), rows), axis=-1).reshape(-1, 2)
        corner[rows] = places(conformal.project(grid.points(lattice))).reshape(len(rows), -1)
    round_cell = np.array([0, 1, columns + 2, columns + 1])

    def corners(chosen: Ints) -> Places:
        return corner.ravel()[(cell[chosen] + cell[chosen] // columns)[:, None] + round_cell]

    centre = np.empty(len(cell), "complex64")
    size, area, ground = np.empty((3, len(cell)), "float32")
    for start in range(0, len(cell), AT_ONCE):
        part = np.arange(start, min(start + AT_ONCE, len(cell)))
        four = corners(part)
        centre[part] = middle = four.mean(axis=1)
        size[part] = np.abs(four - centre[part, None]).max(axis=1) * (1 + 1e-6)
        signed = ((four[:, 2] - four[:, 0]).conj() * (four[:, 3] - four[:, 1])).imag / 2
        round_cell, area[part] = round_cell[:: -1 if signed[0] < 0 else 1], np.abs(signed)
        ground[part] = area[part] / conformal.scale(middle.view(float).reshape(-1, 2)) ** 2

    def people(grid: Grid) -> Floats:
        return np.nan_to_num(grid.values.ravel()[cell]) * (ground / per if per else 1)

    def edges(chosen: Ints) -> tuple[Ints, Places, Places]:
        four = corners(chosen)
        return np.repeat(np.arange(len(chosen)), 4), four.ravel(), np.roll(four, -1, axis=1).ravel()

    bands = {name: raster.band(name, term["people.groups"]) for name in table.groups}
    groups = {
        name: (people(_counts(raster, frame, k)), _sum(raster, k) / _sum(raster, band))
        for name, k in bands.items()
    }
    interpolator = ArealInterpolator(centre, size, area, people(grid), edges, table.radius or 0)

    def covers(xy: Floats) -> Bools:
        return ~np.isnan(grid.at(conformal.points(xy)))

    def shapes(chosen: Ints) -> Objects:
        return shapely.polygons(np.stack([corners(chosen).real, corners(chosen).imag], axis=-1))

    def density(xyz: Floats) -> tuple[Floats, Floats]:
        least, most = (each.at(xyz) for each in extremes())
        return np.nan_to_num(least), np.nan_to_num(most, nan=np.inf)

    @cache
    def extremes() -> list[Grid]:
        values = np.zeros(grid.values.shape, "float32")
        values.ravel()[cell] = interpolator.mass / area
        some = np.arange(0, len(cell), 1 + len(cell) // 10_000)
        longer = np.abs(np.diff(corners(some)[:, :3])).max(axis=1)  # a cell is area / longer across
        reach = AROUND * (table.radius or 0) * conformal.scale_at(shapes(some))
        cells = 2 * int(1.02 * (reach * longer / area[some]).max()) + 3
        filters = ndimage.minimum_filter, ndimage.maximum_filter
        return [replace(grid, values=each(values, cells, mode="constant")) for each in filters]

    fine = len(cell) and 10 * np.median(size[:: 1 + len(cell) // 1000]) < (table.radius or 0)
    found = Pieces(interpolator, np.sqrt(ground), groups, covers, shapes)
    return replace(found, density=density) if fine else found


def _counts(raster: Raster, frame: Floats, band: int) -> Grid:
    grid = raster.window(frame, band)
    if (bad := (grid.values < 0) | (grid.values > EVERYONE)).any():
        cell = np.argwhere(bad)[:1]
        where = position(*earth.degrees(grid.points(cell[:, ::-1].astype(float) + 0.5))[0])
        raise InputError(
            f"{raster.name} has {count(bad.sum(), 'cell')} with a negative or impossible count, "
            f"such as {grid.values[tuple(cell[0])]:g} at {where}. If that stands for no data, set "
            "it as the raster's no-data value."
        )
    return grid


def _sum(raster: Raster, band: int) -> float:
    rows, columns = raster.shape
    step = 1 + 4_000_000 // columns
    strips = (slice(k, min(k + step, rows)) for k in range(0, rows, step))
    read = (raster.read(band, each, slice(0, columns)) for each in strips)
    return sum(float(each.sum(where=(each > 0) & (each <= EVERYONE))) for each in read)
