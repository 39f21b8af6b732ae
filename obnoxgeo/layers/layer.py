"""Features as arrays: what a reader hands to the pipeline."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from ..arrays import Bools, Floats, Ints, Objects
from ..errors import InputError
from ..journal import Finding, Journal
from ..wording import Term, count, listing, plural, term

OSM_CREDIT = "© OpenStreetMap contributors (ODbL)"

_SETTLEMENT = "town|place|city|village|settlement|locality|municipality|commune|gemeinde|ort"
_REGION = r"adm|country|state|province|region|county|district|iso|sov"
_NAME_FIELDS = [
    *("name", "site", "label", "title", "naam", "nom", "nombre", "nome", r"names\.primary"),
    *(f"name_{level}" for level in "54321"),  # of nested areas, the smallest
    r"name(lsad)?_?\d*|name[_:]en",
    rf"(?!{_SETTLEMENT}|{_REGION}).*(name|_nm|\d\dnm)\d*",
    rf"({_SETTLEMENT})(.*name|_nm)?",
    r".*(name|_nm)",
    r".+_name_.+",
]
"""The likeliest first: a feature's own name, then that of its town, then that of its region."""


Box = tuple[float, float, float, float]
"""West, south, east and north, in degrees."""


@dataclass(frozen=True, eq=False)
class Background:
    """What else a layer's OpenStreetMap data shows, whether or not the study asks for it."""

    box: Box | None
    """The data is complete nowhere beyond this."""
    layer: Callable[[str], "Layer"]
    """By a topic of `osm_tags.BACKGROUND`. For a download, this asks the server."""


@dataclass(frozen=True, eq=False)
class Layer:
    """Features as arrays.

    `geometry` holds shapely geometries or WKB. `columns` holds the fields that the run needs, out
    of all `fields`. `row` is how the user finds each feature again: its id, or its row in a table.
    """

    name: str
    geometry: Objects
    crs: CRS | None
    row: Objects
    fields: Sequence[str] = ()
    columns: Mapping[str, Objects] = field(default_factory=dict)
    row_noun: str = "feature"
    decimal: str | None = None
    """The decimal mark that a table's coordinates use."""
    files: tuple[Path, ...] = ()
    from_osm: bool = False
    notes: tuple[Finding, ...] = ()
    """Warnings of the source as a whole."""
    flaws: tuple[tuple[str, Bools, Objects | None, dict[str, Any]], ...] = ()
    """Warnings that wait until it is known which rows are used, as arguments of `about`."""
    near: Callable[["Layer"], Bools] | None = None
    """Tells which features of a subset are near enough to the network to play a part."""
    cut_ends: Floats | None = None
    """Longitude and latitude of the places where the border of an extract cut a line."""
    default_roads: bool = False
    """Whether these are the roads that OpenStreetMap gives when no tags are asked for."""
    bare: bool = False
    """Whether it is only geometry, which has no way to state a CRS."""
    background: Background | None = None
    remarks: tuple[str, ...] = ()
    """What the study does not show of how the rows came about, such as a selection in QGIS."""
    stated_credit: str | None = None
    joined: Mapping[str, "Layer"] = field(default_factory=dict)
    """The table of each field that came from another one."""

    def __len__(self) -> int:
        return len(self.geometry)

    @property
    def noun(self) -> str:
        """`row_noun` as something to count: "OSM node 5" is one OSM object."""
        return "OSM object" if self.row_noun == "OSM" else self.row_noun

    @property
    def credit(self) -> str | None:
        """The study's own words, or OpenStreetMap's, also for its exports that keep its ids."""
        exported = any(find_field(self.fields, name) for name in ("osm_id", "osmid", "@id"))
        if not (self.from_osm or exported) or "OpenStreetMap" in (self.stated_credit or ""):
            return self.stated_credit
        return "; ".join(filter(None, [self.stated_credit, OSM_CREDIT]))

    @classmethod
    def of_table(
        cls,
        name: str,
        row: Objects,
        fields: Sequence[str],
        columns: Mapping[str, Objects],
        decimal: str | None = None,
    ) -> "Layer":
        """Rows that have no geometry yet."""
        return cls(name, np.full(len(row), None), None, row, fields, columns, "row", decimal)

    def subset(self, chosen: Bools | Ints) -> "Layer":
        columns = {name: column[chosen] for name, column in self.columns.items()}
        flaws = tuple((k, c[chosen], v if v is None else v[chosen], f) for k, c, v, f in self.flaws)
        geometry, row = self.geometry[chosen], self.row[chosen]
        return replace(self, geometry=geometry, row=row, columns=columns, flaws=flaws)

    def flawed(self, key: str, bad: Bools, values: Objects | None = None, **facts: Any) -> "Layer":
        return replace(self, flaws=(*self.flaws, (key, bad, values, facts))) if bad.any() else self

    @property
    def absent(self) -> bool:
        """Whether its tags match nothing. That is normal, since a study may serve many areas."""
        return self.from_osm and not len(self)

    @property
    def incomplete(self) -> Bools:
        """Which features are areas of which OpenStreetMap's data lacks a part."""
        own = (bad for key, bad, _, _ in self.flaws if key == "outline-not-area:part")
        return next(own, np.zeros(len(self), dtype=bool))

    @property
    def findings(self) -> list[Finding]:
        of_rows = (self.about(key, bad, values, **facts) for key, bad, values, facts in self.flaws)
        return [*self.notes, *(each for found in of_rows for each in found)]

    def about(
        self, key: str, bad: Bools, values: Objects | None = None, **facts: Any
    ) -> list[Finding]:
        """The warning of some rows, unless none of them is `near`."""
        if self.near and (bad := bad.copy()).any():
            bad[bad] = self.near(self.subset(bad))
        facts |= {"count": count(bad.sum(), self.noun), "rows": self.describe(bad, values)}
        return [Finding.of(key, self.name, **facts)] if bad.any() else []

    def without(
        self,
        key: str,
        bad: Bools,
        why: str,
        journal: Journal,
        name: str | None = None,
        **facts: Any,
    ) -> "Layer":
        """Leave out some rows, with a warning, and record them all by the field `name`."""
        if bad.any():
            journal.findings.extend(self.about(key, bad, **facts))
            journal.omissions.append((f"{self.name}: {why}", list(self.subset(bad).names(name))))
        return self.subset(~bad)

    def shapes(self, part: slice = slice(None)) -> Objects:
        """Shapely geometries; None where there is none, or it cannot be read."""
        geometry = self.geometry[part]
        if shapely.is_valid_input(geometry).all():
            return geometry
        with np.errstate(invalid="ignore"):
            return shapely.from_wkb(geometry, on_invalid="ignore")

    @property
    def bounds(self) -> Floats:
        """The box round each feature. Only a few geometries are made at a time."""
        parts = (slice(k, k + 100_000) for k in range(0, len(self) or 1, 100_000))
        return np.concatenate([shapely.bounds(self.shapes(part)) for part in parts])

    def column(self, name: str, option: Term | str) -> Objects:
        found = find_field(self.fields, name)
        if found is None:
            none = "It has no fields; if it is a shapefile, its .dbf may be missing."
            present = f"Its fields are: {', '.join(self.fields)}." if self.fields else none
            if re.match(r"\s*[\d.]", name):
                present += (
                    " If a number was meant, its decimal mark is a point, a length is in m, km, ft "
                    "or mi, and a speed is in km/h with no unit."
                )
            raise InputError(f"{self.name} has no field {name!r}, which {option} names. {present}")
        return self.columns[found]

    def home_of(self, name: str) -> "Layer":
        """The layer that a field is from: its file is the one to mend, and its `decimal` holds."""
        return self.joined.get(find_field(self.fields, name) or name, self)

    def refuse(self, bad: Bools, name: str, fault: str, remedy: str) -> None:
        """Raise an error if any cells of a field are `bad`."""
        if bad.any():
            home, cells = self.home_of(name), self.columns[find_field(self.fields, name) or name]
            file = self.name if home is self else f"{home.name}, joined to {self.name}"
            raise InputError(f"{file}: {name!r} {fault} in {self.describe(bad, cells)}. {remedy}")

    def names(self, name_field: str | None = None) -> Objects:
        """What to call each feature: its name, or else its row."""
        names = np.char.add(f"{self.row_noun} ", self.row.astype(str)).astype(object)
        if chosen := name_field or guess_name_field(self.fields):
            text = as_text(self.column(chosen, term.name_field))
            names[text != ""] = text[text != ""]
        return names

    def describe(self, chosen: Bools, values: Objects | None = None) -> str:
        """Some rows, for a message: ``rows 3 (Ashby: 'n/a'), 7 (Elm: '-4')``."""
        index = np.flatnonzero(chosen)
        shown = self.subset(index[:8])
        named = guess_name_field(list(shown.columns))
        notes = [as_text(shown.columns[named])] if named else []
        if values is not None:
            notes.append(np.array([repr(text) for text in as_text(values[index[:8]])]))
        rows = (
            f"{row} ({': '.join(filter(None, note))})" if any(note) else str(row)
            for row, *note in zip(shown.row, *notes, strict=True)
        )
        return f"{plural(self.noun, len(index))} {listing(rows, len(index))}"


def find_field(fields: Sequence[str], name: str) -> str | None:
    """The field of that name, in any letter case unless one matches exactly."""
    if name in fields:
        return name
    return next((f for f in fields if f.strip().casefold() == name.strip().casefold()), None)


def guess_name_field(fields: Sequence[str]) -> str | None:
    return _name_field(tuple(fields))


@lru_cache(maxsize=64)  # each of thousands of proposals asks it of its line
def _name_field(fields: tuple[str, ...]) -> str | None:
    found = (f for form in _NAME_FIELDS for f in fields if re.fullmatch(form, f.strip().casefold()))
    return next(found, None)


def fields_to_read(fields: Sequence[str], wanted: Iterable[str]) -> list[str]:
    """The fields that these option values refer to, and the one with the features' names."""
    found = [find_field(fields, name) for name in wanted]
    return list(dict.fromkeys(filter(None, [*found, guess_name_field(fields)])))


def as_text(column: Objects) -> Objects:
    """A column as trimmed text: empty where a value is missing, and 3 rather than 3.0."""
    with np.errstate(invalid="ignore"):
        return np.asarray(np.frompyfunc(_text, 1, 1)(column.astype(object)), dtype=object)


def _text(value: object) -> str:
    if isinstance(value, float):
        if value.is_integer() and 1e15 <= abs(value) <= 2**53:  # a long code keeps every digit
            return str(int(value))
        return "" if np.isnan(value) else f"{value:.15g}"
    return "" if value is None else str(value).strip()
