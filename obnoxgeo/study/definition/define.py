"""From what a user gave, in any of the ways, to one `Study`."""

import os
import re
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ...errors import OptionError
from ...layers.address import osm_format
from ...wording import Spell, Term, term
from .combinations import EITHER_OR, check_combinations
from .inputs import ExcludeInput, Input, NetworkInput, PeopleInput
from .keywords import KEYWORDS, SHARED, keywords_of
from .option import chosen, keys_of
from .spelling import Spelling
from .study import Study
from .study_file import read_study
from .tables import Table, checked, described, with_address

_POINT = re.compile(r"(-?\d+\.?\d*), ?(-?\d+\.?\d*)")


def is_study(given: Any) -> bool:
    """Whether this is a whole study, in place of a network."""
    if isinstance(given, str | os.PathLike):
        return os.fspath(given).lower().endswith((".toml", ".toml.txt"))  # as Notepad names it
    return isinstance(given, Mapping)


def spelling(own: Spell, network: Any, keywords: Mapping[str, Any]) -> Spell:
    """How to name options to whoever gave these to `define`."""
    beside = [name for name, value in keywords.items() if value is not None]
    return Spelling(own, beside if is_study(network) else None)


def define(
    command: str,
    network: Any,
    sites: Any,
    keywords: Mapping[str, Any],
    built: NetworkInput | None = None,
) -> Study:
    """The study that a command is to run. It has none of the keys that the command ignores.

    `network` and `sites` are sources, or `network` is a study file or a dict. Keywords override
    that, and None stands for no keyword. `built` defines a network that has been built already.
    """
    keywords, file = _cleaned(command, keywords), None
    if not is_study(network):
        draft, own = dict[str, Any](), {"network": network, "sites": sites}
    elif sites is not None:
        raise OptionError("A study names its own sites. Add a [[sites]] table to it instead.")
    elif isinstance(network, Mapping):
        draft, own = checked(network, "The study", Path.cwd()), {}
    else:
        file = Path(network).expanduser().absolute()
        draft, own = checked(read_study(file), file.name, file.resolve().parent), {}
    has_sites = bool(draft.get("sites")) or sites is not None
    _override(draft, keywords, own)
    kept = {*SHARED, *(["facilities", "separation"] if command in ("score", "robustness") else [])}
    kept -= set() if "facilities" in draft else {"separation"}
    if command == "check" and draft.get("distance") == "straight":  # sites need no line then
        kept.add("distance")
    for name, each in KEYWORDS.items():
        if each.role is None and name not in keywords_of(command) and name not in kept:
            draft.pop(each.key, None)
    if "service" not in keywords_of(command):
        draft.pop("service", None)

    (lines,) = draft.get("network") or [{}]
    if built:
        if late := sorted(lines.keys() - {"source"}):
            name = next((n for n in keywords if KEYWORDS[n].key == late[0]), late[0])
            raise OptionError(f"The network is built already. Give `{name}` to build_network.")
        lines = chosen(built)
    draft["network"] = [lines]
    if command == "build_network":
        draft.pop("sites", None)
    elif not has_sites:
        draft["sites"] = _implied_sites(command, draft, _is_osm(lines))
    for people in draft.get("people", []):
        if not all({"radius", "most"} <= cap.keys() for cap in people.get("caps", [])):
            raise OptionError(f"Each of the {term['people.caps']} needs a radius and a most.")
        if people.get("caps"):
            people.setdefault("radius", min(cap["radius"] for cap in people["caps"]))
    shared = {key: draft.pop(key) for key in SHARED if key in draft}
    study = _made(Study, {**draft, "file": file}, shared)

    check_combinations(study, command)
    for role, table in study.inputs:
        _check_pairs(role, table)
    for role, table in study.layered:
        in_file = is_study(network) and (has_sites or role != "sites")
        _check_source(role, table, _is_osm(lines), in_file=in_file)
    return study


def _cleaned(command: str, keywords: Mapping[str, Any]) -> dict[str, Any]:
    known, cleaned = keywords_of(command), {}
    for name, value in keywords.items():
        if value is None:
            continue
        if name not in known:
            close = get_close_matches(name, known, n=1)
            hint = f"Did you mean {close[0]!r}?" if close else f"It takes {', '.join(known)}."
            raise OptionError(f"{command} has no option {name!r}. {hint}")
        if name == "at" and isinstance(value, str) and (point := _POINT.fullmatch(value)):
            value = tuple(map(float, point.groups()))
        cleaned[name] = known[name].option.cleaned(Term(name), value)
    return cleaned


def _override(draft: Table, keywords: Mapping[str, Any], sources: Mapping[str, Any]) -> None:
    """Write keywords, and the sources of some roles, into a draft of a study."""
    changes = {role: {"source": each} for role, each in sources.items() if each is not None}
    for name, value in keywords.items():
        role, key, option = KEYWORDS[name].role, KEYWORDS[name].key, KEYWORDS[name].option
        if role and len(tables := draft.get(role, [])) > 1:
            names = (described(role, each.get("name"), k) for k, each in enumerate(tables, 1))
            raise OptionError(
                f"{Term(name)} could mean {' or '.join(names)}. Set {key} in the one that you mean."
            )
        for pair in EITHER_OR:
            for other in set(pair) - {name, *keywords} if name in pair else ():
                (draft if role is None else (draft.get(role) or [{}])[0]).pop(other, None)
        if key == "xy":
            changes.setdefault("sites", {}).update(x=value[0], y=value[1])
        elif key == "join":
            join = with_address({"source": value[0], "on": value[1]}, Path.cwd())
            changes.setdefault("sites", {})[key] = [join]
        elif option.many:
            _add_zones(draft.setdefault(key, []), value if key == "exclude" else [(value, None)])
        elif option.table:
            changes.setdefault(key, {})["source"] = value
        elif role:
            changes.setdefault(role, {})[key] = value
        else:
            draft[key] = value
            if key in SHARED:  # as a keyword it also overrides what each table says
                for table in _all_tables(draft):
                    table.pop(key, None)
    for role, change in changes.items():
        (table,) = draft.get(role) or [{}]
        if "source" in change:  # how to read the old source says nothing of the new one
            table = {key: value for key, value in table.items() if key not in keys_of(Input)}
        draft[role] = [table | with_address(change, Path.cwd())]


def _add_zones(zones: list[Table], given: Any) -> None:
    """A keyword never drops a study's rule. It adds one, or gives one of them a new buffer."""
    own = list(zones)
    for source, buffer in given:
        new = with_address({"source": source}, Path.cwd())
        zone = next((each for each in own if _same_features(each, new)), None)
        if zone is None:
            zones.append(zone := new)
        if buffer is not None:
            zone["buffer"] = buffer


def _same_features(one: Table, other: Table) -> bool:
    paths = [each.get("source") for each in (one, other)]
    alike = all(one.get(key) == other.get(key) for key in ("layer", "where", "tags"))
    return alike and len({p.resolve() if isinstance(p, Path) else id(p) for p in paths}) == 1


def _all_tables(draft: Table) -> list[Table]:
    roles = [role for role, each in keys_of(Study).items() if each.table]
    return [table for role in roles for table in draft.get(role, [])]


def _is_osm(network: Table) -> bool:
    source = network.get("source")
    return source is None or (isinstance(source, Path) and osm_format(source) is not None)


def _implied_sites(command: str, draft: Table, osm: bool) -> list[Table]:
    """With no sites given: a table that takes them from the network's source, if any are wanted."""
    (table,) = draft.get("sites") or [{}]
    wanted = {"check": False, "tree": osm and draft.get("tree", "mst") != "mst"}.get(command, True)
    if draft.get("objective", "clearance") != "clearance" or (draft.get("land") and not osm):
        wanted = bool(table)
    return [table] if wanted or table.get("tags") else []


def _made(kind: Any, table: Table, shared: Table) -> Any:
    keys = keys_of(kind)
    values = {key: value for key, value in shared.items() if key in keys} | table
    for key, option in keys.items():
        if option.table and key in table:
            tables = tuple(_made(option.table, each, shared) for each in table[key])
            values[key] = tables if option.many else next(iter(tables), None)
    return kind(**values)


def _check_pairs(role: str, table: Input) -> None:
    which = Term(role, table=table.name or "")
    if bool(table.x) != bool(table.y):
        raise OptionError(f"{which} needs both x and y, or neither.")
    if isinstance(table, PeopleInput):
        if table.field and table.each is not None:
            raise OptionError(
                f"Give {term.people_field} or {term['people.each']}, not both. For the features "
                f"whose field is empty, there is {term['people.missing']}."
            )
        if table.missing is not None and not table.field:
            raise OptionError(f"{term['people.missing']} needs {term.people_field}.")
    if isinstance(table, ExcludeInput):
        _check_upstream(table)
    if table.join and (table.join.source is None or table.join.on is None):
        raise OptionError(
            f"The join in {which} needs a table and a key, such as "
            'join = { source = "population.csv", on = "code" }.'
        )


def _check_upstream(table: ExcludeInput) -> None:
    given = chosen(table)
    for key, needed in {
        "hours": ("upstream_of", "velocity"),
        "upstream": ("upstream_of",),
        "velocity": ("hours",),
        "velocity_unit": ("velocity",),
    }.items():
        for other in set(needed) - given.keys() if key in given else ():
            raise OptionError(f"{Term(f'exclude.{key}')} needs {Term(f'exclude.{other}')}.")
    if {"hours", "upstream"} <= given.keys():
        raise OptionError(f"Give {term['exclude.hours']} or {term['exclude.upstream']}, not both.")


def _check_source(role: str, table: Input, osm: bool, *, in_file: bool) -> None:
    if table.source is not None or (osm and (table.tags or role == "sites")):
        return
    if in_file:
        raise OptionError(
            f"{Term(role, table=table.name or '')} needs a source. Only where the network is from "
            "OpenStreetMap can a layer come from the same data, by its tags."
        )
    if role == "sites":
        raise OptionError(
            "Give the sites. They can be left out only with OpenStreetMap data, with "
            f"{term.land} alone, or with {term.objective:people} and no option for them."
        )
    raise OptionError(f"The options for {Term(role)} need {Term(role)} itself, which is a layer.")
