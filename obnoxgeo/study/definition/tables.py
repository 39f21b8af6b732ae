"""Check a study that came as nested tables, from a file or as a dict."""

import os
import re
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ...errors import OptionError
from ...layers.address import Address
from .inputs import Input
from .keywords import KEYWORDS, SHARED, heading
from .option import Option, keys_of
from .study import Study

FORMAT = 1
"""The version of the study file. A file that states none has version 1."""

Table = dict[str, Any]

_ALIKE = {"setback": "buffer", "distance": "buffer", "buffer": "setback"}
"""Words for the same thing in another table."""


def checked(raw: Mapping[str, Any], origin: str, folder: Path) -> Table:
    """The values in their normal forms, with a list of tables for each role."""
    raw = dict(raw)
    version = raw.pop("format", FORMAT)
    if not (number := re.fullmatch(r"\s*(\d+)(\.0)?\s*", str(version))) or int(number[1]) != FORMAT:
        newer = number and int(number[1]) > FORMAT
        raise OptionError(
            f"{origin} has format = {version!r}, and this obnoxgeo reads format {FORMAT}. "
            + ("Install a newer obnoxgeo." if newer else f"Write format = {FORMAT}.")
        )
    shared = {key: keys_of(Input)[key] for key in SHARED}
    return _table(raw, keys_of(Study) | shared, origin, "the top of the study", folder)


def with_address(table: Table, folder: Path) -> Table:
    """A table whose source is an absolute path, with whatever followed that path as keys."""
    if not isinstance(table.get("source"), str | os.PathLike):
        return table
    address = Address.parse(table["source"], folder)
    if "on" in table:  # a joined table has no geometry
        address.keys.pop("crs", None)
    for key, value in address.keys.items():
        if table.get(key, value) != value:
            raise OptionError(
                f"{key} is given as {table[key]!r}, which contradicts what follows "
                f"{address.path.name}. Give it once."
            )
    return {**table, **address.keys, "source": address.path}


def described(role: str, name: object, number: int | None = None) -> str:
    """A table, so that the user finds it in the file."""
    if isinstance(name, str):
        return f"{heading(role)} {name!r}"
    return heading(role) if number is None else f"{heading(role)} number {number}"


def _table(
    raw: Mapping[str, Any], keys: dict[str, Option], origin: str, place: str, folder: Path
) -> Table:
    table = {}
    for key, value in raw.items():
        if key not in keys:
            raise OptionError(f"{origin}: {place} has no key {key!r}. {_hint(str(key), keys)}")
        if value is None:
            continue
        if keys[key].table:
            table[key] = _tables(value, key, keys[key], origin, folder)
        else:
            table[key] = keys[key].cleaned(f"{origin}: {key} in {place}", value)
    return with_address(table, folder)


def _tables(value: Any, role: str, option: Option, origin: str, folder: Path) -> list[Table]:
    """A bare source stands for a table that has nothing else."""
    if role == "at" and isinstance(value, tuple) and len(value) == 2:  # coordinates
        value = {"source": value}
    raws = list(value) if isinstance(value, list | tuple) else [value]
    if len(raws) > 1 and not option.many:
        raise OptionError(f"{origin}: a study has one [{role}], not {len(raws)}. Merge the layers.")
    tables = []
    for number, each in enumerate(raws, 1):
        if isinstance(each, list | tuple | int | float):
            raise OptionError(f"{origin}: {role} must be a table with a source, not {each!r}.")
        raw = each if isinstance(each, Mapping) else {"source": each}
        place = described(role, raw.get("name"), number if len(raws) > 1 else None)
        tables.append(_table(raw, keys_of(option.table), origin, place, folder))
    return tables


def _hint(key: str, keys: Mapping[str, Option]) -> str:
    """Where a key belongs, or else the nearest one that belongs here."""
    key, top = key.casefold().replace("-", "_"), keys_of(Study)
    if key in keys:
        return f"Did you mean {key!r}?"
    homes = [
        heading(role) for role, each in top.items() if each.table and key in keys_of(each.table)
    ]
    if key in top or key == "format":
        homes = ["the top of the file, above the first table"]
    elif key in KEYWORDS and not homes:
        return f"Write it as {KEYWORDS[key].key!r} in {heading(KEYWORDS[key].role or '')}."
    if (alike := _ALIKE.get(key, "")) in keys:
        return f"Did you mean {alike!r}?"
    nearest = get_close_matches(key, keys, n=1, cutoff=0)[0]
    if homes:
        return f"It belongs in {' or '.join(homes)}. The nearest key here is {nearest!r}."
    if get_close_matches(key, keys):
        return f"Did you mean {nearest!r}?"
    return f"The nearest key is {nearest!r}. It takes {', '.join(keys)}."
