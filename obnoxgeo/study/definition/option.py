"""Describe a key once, so that files, Python, the command line and QGIS all offer and check it."""

import math
import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any, Literal

from ...errors import OptionError
from ...wording import AREAS, LENGTHS, Message, Quantity, Term

Kind = Literal[
    "text", "condition", "crs", "flag", "choice", "number", "metres", "integer", "field", "layer",
    "buffers", "classes", "tags", "box", "metres or field", "pair", "join", "fields", "codes",
    "choices", "number or field", "hectares", "caps", "checksums",
]  # fmt: skip

NAMING_FIELDS = ("field", "fields", "metres or field", "number or field")
"""The kinds whose text is the name of a field."""

_LENGTHS = ("metres", "metres or field", "buffers")
_AMOUNT = re.compile(r"\s*(-?(?:[1-9]\d{0,2}(?:,\d{3})+|\d+(?:\.\d+)?))\s*([A-Za-z]+)?\s*")


class Odd(float):
    """A number that was written like 1.500, which in much of the world is fifteen hundred."""


class _OddQuantity(Quantity, Odd):
    pass


def as_written(text: str) -> float:
    return Odd(text) if re.fullmatch(r"\s*[+-]?[1-9]\d{0,2}\.\d{3}\s*", text) else float(text)


@dataclass(frozen=True)
class Option:
    """`label` is the caption in QGIS.

    An option that stands for a `table` of the study, or for `many`, has that table's class.
    """

    default: Any
    kind: Kind
    label: str
    help: Message
    metavar: str | None = None
    choices: Collection[str] = ()
    least: float = 0
    most: float = math.inf
    table: type | None = None

    @property
    def many(self) -> bool:
        return self.table is not None and self.default == ()

    def cleaned(self, spelt: Term | str, value: Any) -> Any:
        """The value in its normal form, from what a person or a program gave."""
        try:
            return self._cleaned(value)
        except (TypeError, ValueError, AttributeError):
            raise OptionError(f"{spelt} takes {self._expected()}, not {value!r}.") from None

    def _cleaned(self, value: Any) -> Any:
        match self.kind:
            case "number" | "metres" | "hectares":
                return self._number(value)
            case "integer" if self._number(value).is_integer():
                return int(self._number(value))
            case "choice" if value in self.choices:
                return value
            case "flag" if value in (True, False):
                return bool(value)
            case "text" | "condition" | "field" if isinstance(value, str):
                return value
            case "checksums":
                if isinstance(value, str) or all(isinstance(e, str) for e in value.values()):
                    return value if isinstance(value, str) else dict(value)
            case "crs" | "layer":
                return value
            case "metres or field" | "number or field":
                amount = isinstance(value, str) and _AMOUNT.fullmatch(value)
                measured = amount and (amount[2] or "m").lower() in LENGTHS
                named = isinstance(value, str) and not (_numeric(value) or measured)
                return value if named else self._number(value)
            case "buffers":
                pairs = _with_distances(value)
                return tuple(
                    (layer, None if e in (None, "") else self._number(e)) for layer, e in pairs
                )
            case "fields":
                names = (value,) if isinstance(value, str) else tuple(value)
                if all(isinstance(name, str) for name in names):
                    return names
            case "codes" if not isinstance(value, str):
                return tuple(map(self._number, value if isinstance(value, Iterable) else [value]))
            case "pair":
                one, other = (value, value) if isinstance(value, str) else value
                if isinstance(one, str) and isinstance(other, str):
                    return one, other
            case "join" if not isinstance(value, str):
                table, key = value
                return table, replace(self, kind="pair")._cleaned(key)
            case "classes":
                if isinstance(value, str):
                    value = dict(item.rsplit("=", 1) for item in value.split(","))
                numbers = {str(key).strip(): self._number(each) for key, each in value.items()}
                if all(key in self.choices for key in numbers) or not self.choices:
                    return numbers
            case "choices":
                one, other = value.replace(",", " ").split() if isinstance(value, str) else value
                if one != other and one in self.choices and other in self.choices:
                    return one, other
            case "tags":
                rules = (value,) if isinstance(value, str) else tuple(value)
                whole = all(rule.partition("=")[0].strip() and rule[-1] != "=" for rule in rules)
                if whole and not isinstance(value, dict):
                    return rules
            case "box":
                west, south, east, north = map(
                    float, value.split(",") if isinstance(value, str) else value
                )
                if -180 <= west < east <= 180 and -90 <= south < north <= 90:
                    return west, south, east, north
        raise ValueError(value)

    def _number(self, value: Any) -> float:
        units = AREAS if self.kind == "hectares" else LENGTHS if self.kind in _LENGTHS else {}
        if isinstance(value, str) and not _numeric(value) and (amount := _AMOUNT.fullmatch(value)):
            plain, unit = as_written(amount[1].replace(",", "")), (amount[2] or "").lower()
            # A comma marks thousands only where a decimal one would make no sense.
            if unit not in ("", *units) or ("," in value and (unit or "m") not in ("m", "ft")):
                raise ValueError(value)
            odd = isinstance(plain, Odd) and unit in ("m", "ft")
            value = (_OddQuantity if odd else Quantity)(plain, unit) if unit else plain
        if isinstance(value, bool):
            raise ValueError(value)
        value = as_written(value) if isinstance(value, str) else value
        # Nobody states millimetres. In other numbers, it takes a needless 0 to raise a doubt.
        odd = isinstance(value, Odd) and (self.kind in _LENGTHS or f"{value:.3f}".endswith("0"))
        number = value if odd or isinstance(value, Quantity) else float(value)
        if not (math.isfinite(number) and self.least <= number <= self.most):
            raise ValueError(value)
        return number

    def _expected(self) -> str:
        span = f"from {self.least:g} " + ("up" if self.most == math.inf else f"to {self.most:g}")
        length = "a number of metres" + (f" {span}" if self.least > -math.inf else "")
        length += ', or a length in km, ft or mi such as "200 ft"'
        return {
            "text": "text, in quotes",
            "condition": "a condition, in quotes",
            "number": f"a number {span}" if self.least > -math.inf else "a number",
            "metres": length,
            "hectares": f'a number of hectares {span}, or an area such as "40 acres"',
            "caps": "radii with their most people, such as 1 mi=1570; 5 mi=39270",
            "checksums": "a checksum in quotes, or a table of them by the names of the files",
            "integer": f"a whole number {span}",
            "choice": f"one of {', '.join(self.choices)}",
            "choices": f"two of {', '.join(self.choices)}",
            "flag": "true or false",
            "field": "the name of a field",
            "metres or field": f"{length}, or the name of a field",
            "number or field": f"a number {span}, or the name of a field",
            "buffers": f"pairs of a layer and {length} (in Python, layers alone too)",
            "fields": 'a list of fields, such as ["under_15"]',
            "codes": "a list of numbers, such as [1, 2]",
            "pair": "the names of two fields",
            "join": "a table, and the name of the field to join by",
            "classes": f"some of {', '.join(self.choices)} with numbers, such as clearance=1500"
            if self.choices
            else "categories with numbers, such as school=3,hospital=5",
            "tags": 'KEY or KEY=A,B, such as "waterway=river,stream"',
            "box": "west,south,east,north in degrees",
        }[self.kind]


def option(default: Any, kind: Kind, label: str, help: str, **more: Any) -> Any:
    """A dataclass field that carries its `Option`."""
    described = Option(default, kind, label, Message.of(help), **more)
    return field(default=default, metadata={"option": described})


def keys_of(table: Any) -> dict[str, Option]:
    """The keys of a study, or of one of its tables."""
    return {each.name: each.metadata["option"] for each in fields(table) if each.metadata}


def chosen(table: Any) -> dict[str, Any]:
    """The keys that differ from their defaults."""
    values = ((key, getattr(table, key), each.default) for key, each in keys_of(table).items())
    return {
        key: value
        for key, value, default in values
        if value is not None and (default is None or value != default)
    }


def odd_numbers(table: Any) -> Iterator[tuple[str, float]]:
    """The keys of a study and its tables that hold an `Odd` number, with that number."""
    for key, value in chosen(table).items():
        several = value.values() if isinstance(value, dict) else value
        for each in several if isinstance(value, dict | tuple) else [value]:
            if isinstance(each, Odd):
                yield key, getattr(each, "number", each)
            elif keys_of(table)[key].table:
                yield from odd_numbers(each)


def _with_distances(given: Any) -> Iterator[tuple[Any, Any]]:
    """From a layer, a (layer, distance), a list of those or a mapping. A distance may be None."""

    def is_layer(each: Any) -> bool:
        return isinstance(each, str | os.PathLike) or hasattr(each, "iloc") or hasattr(each, "wkb")

    if isinstance(given, Mapping):
        given = list(given.items())
    elif is_layer(given):
        given = [given]
    elif len(given := list(given)) == 2 and is_layer(given[0]):
        text = isinstance(given[1], str) and (_numeric(given[1]) or _AMOUNT.fullmatch(given[1]))
        given = [given] if text or isinstance(given[1], Real) else given
    for each in given:
        layer, distance = (each, None) if is_layer(each) else each
        yield layer, distance


def _numeric(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
