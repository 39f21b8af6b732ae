"""What a raster's cells forbid."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Bools, Floats
from ...errors import InputError
from ...journal import Journal
from ...layers.cells import as_stored, polygons, slope
from ...layers.raster import Grid, Raster
from ...network.geodesy.conformal import Conformal
from ...network.geodesy.earth import WGS84
from ...network.geodesy.shapes import Shapes
from ...wording import count, figure, listing, term
from ..definition.inputs import ExcludeInput
from ..prepare.weights import suspect_codes
from .rule import Window, Zone

_METRES = r"met(er|re)s?"
_HEIGHTS = {
    rf"m|{_METRES}|metros?": 1.0,
    r"(int(l|ernational)?)?(ft|foot|feet)(int(l|ernational)?)?": 0.3048,
    r"(us)?(survey)?(ft|foot|feet)(us)?(survey)?": 1200 / 3937,
    rf"dm|deci{_METRES}": 0.1,
    rf"cm|centi{_METRES}": 0.01,
    rf"mm|milli{_METRES}": 0.001,
    rf"km|kilo{_METRES}": 1000.0,
}
"""Metres in a unit, by its letters alone."""


@dataclass(frozen=True, eq=False)
class RasterRule:
    """A raster with the table that tests its cells. `buffer` is in metres."""

    raster: Raster
    table: ExcludeInput
    title: str
    buffer: float
    conformal: Conformal

    def zones(self, box: Floats, journal: Journal) -> tuple[Zone, Zone]:
        """The cells that meet the tests, and those that can tell, round a box on the map."""
        grid = self.raster.window(self.conformal.frame(box, self.buffer))
        hit, known = self._tested(grid, journal)

        def zone(k: int, chosen: Bools) -> Zone:
            def elsewhere(other: Floats) -> Zone:
                there = self.raster.window_if_any(self.conformal.frame(other, self.buffer))
                return self._zone(k, there, self._tested(there, Journal())[k] if there else None)

            window = Window(self.conformal, box, elsewhere)
            return replace(self._zone(k, grid, chosen), window=window)

        return zone(0, hit), zone(1, known & (self.table.no_data != "allow"))

    def _zone(self, of_data: int, grid: Grid | None, chosen: Bools | None) -> Zone:
        shapes = Shapes.of(np.empty(0, object), WGS84)
        if grid and chosen is not None and chosen.any():
            shapes = Shapes.of(polygons(grid, chosen), grid.crs)
        if of_data:
            return Zone(shapes, np.zeros(shapes.count), True, cells=True)
        return Zone(shapes, np.full(shapes.count, self.buffer), title=self.title, cells=True)

    def _tested(self, grid: Grid, journal: Journal) -> tuple[Bools, Bools]:
        table, values, known = self.table, grid.values, ~np.isnan(grid.values)
        if table.codes or {table.above, table.below} - {None} or not known.any():
            distinct = np.unique(values[known])
        else:  # for a slope, only the two extremes at each end are wanted
            low, high = np.nanmin(values), np.nanmax(values)
            second = values.min(where=values > low, initial=high)
            distinct = np.unique([low, second, values.max(where=values < high, initial=low), high])
        hit = np.isin(values, [as_stored(code, distinct) for code in table.codes])
        if table.above is not None:
            hit |= values > as_stored(table.above, distinct)
        if table.below is not None:
            hit |= values < as_stored(table.below, distinct)
        for code in suspect_codes(distinct):
            if passed := int(((values == code) & ~hit).sum()):
                cells = count(passed, "cell")
                journal.warn("suspect-no-data:rule", self.title, count=cells, value=code)
        what = "values"
        if table.slope_above is not None:
            what, values = "slopes", slope(grid, self._height_unit(grid, journal))
            hit, known = hit | (values > table.slope_above), ~np.isnan(values)
        if not hit.any() and known.any():
            span = {"what": what, "low": values[known].min(), "high": values[known].max()}
            journal.warn("idle-exclusion:cells", self.title, tests=tests_of(table), **span)
        return hit, known

    def _height_unit(self, grid: Grid, journal: Journal) -> float:
        """In metres: the study's word, or else that of the band and of the vertical CRS."""
        name, axes = self.raster.name, grid.crs.axis_info
        remedy = f'Set {term["exclude.height_unit"]} to "m" or "ft".'
        vertical = [e for e in axes if e.direction in ("up", "down") and not self.table.height_unit]
        if unit := (self.table.height_unit or self.raster.unit).strip():
            letters = re.sub(
                r"(?<=.)(above.*|a?m?sl)$", "", re.sub(r"[\s_().-]", "", unit.casefold())
            )
            size = next((e for form, e in _HEIGHTS.items() if re.fullmatch(form, letters)), None)
            if size is None:
                raise InputError(f"{name} has heights in {unit!r}, which is not known. {remedy}")
            if vertical and not np.isclose(size, vertical[0].unit_conversion_factor, rtol=1e-3):
                raise InputError(
                    f"{name} has heights in {unit!r}, but its CRS has them in "
                    f"{vertical[0].unit_name}. {remedy}"
                )
            return size
        if vertical:
            return float(vertical[0].unit_conversion_factor)
        if grid.crs.is_projected and axes[0].unit_conversion_factor < 0.5:
            journal.warn("assumed-metres", name)
        return 1.0


def tests_of(table: ExcludeInput) -> str:
    tests = [f"codes {listing(map(figure, table.codes), len(table.codes))}"] if table.codes else []
    limits = {
        "above {}": table.above,
        "below {}": table.below,
        "slope above {}°": table.slope_above,
    }
    tests += [words.format(figure(limit)) for words, limit in limits.items() if limit is not None]
    return f" ({' or '.join(tests)})" if tests else ""
