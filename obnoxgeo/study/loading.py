"""The one loader: from a study's definition to its layers, through a front end's reader."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from ..errors import InputError, OptionError
from ..heartbeat import beating
from ..layers import driving
from ..layers.fields.conditions import matching
from ..layers.fields.idle import idle, is_general
from ..layers.fields.joins import joined
from ..layers.layer import Layer
from ..layers.osm_tags import MAY_BE_ABSENT
from ..layers.provenance import Provenance
from ..layers.raster import Raster
from ..layers.reading.rasters import files_of
from ..layers.request import Download, Request
from ..wording import term
from .definition.inputs import Input, NetworkInput
from .definition.option import NAMING_FIELDS
from .definition.study import Study
from .definition.study_file import encoding_notes
from .prepare.build import BuiltNetwork, build
from .progress import Progress

Reader = Callable[[Sequence[Request]], Iterable[Layer | Raster]]
"""Reads a layer for each request. It gets them together, so they can share a pass over a file."""


@dataclass(frozen=True, eq=False)
class LoadedStudy:
    """A study with its network built and its other layers read."""

    command: str
    study: Study
    built: BuiltNetwork
    layers: Mapping[Input, Layer]
    """The layer of each table, other than the network's."""
    rasters: Mapping[Input, Raster]
    titles: Mapping[Input, str]
    """What results call each of those."""
    provenance: list[Provenance]

    @property
    def credit(self) -> str | None:
        credits = (part for each in self.provenance for part in (each.credit or "").split("; "))
        return "; ".join(dict.fromkeys(filter(None, credits))) or None


def load(
    command: str,
    study: Study,
    read: Reader,
    progress: Progress,
    built: BuiltNetwork | None = None,
    earlier: BuiltNetwork | None = None,
) -> LoadedStudy:
    """Read every layer, and build the network unless it is `built` already.

    An `earlier` network, built with the same keys, is taken if its lines turn out to be the same.
    """
    try:
        with beating(progress.wait):
            return _load(command, study, read, progress, built, earlier)
    except InputError as error:  # a name that was misread is not found
        if not (notes := [each for each in encoding_notes(study.file) if each.serious]):
            raise
        raise type(error)(f"{error.words} {notes[0]}") from None


def _load(
    command: str,
    study: Study,
    read: Reader,
    progress: Progress,
    built: BuiltNetwork | None,
    earlier: BuiltNetwork | None,
) -> LoadedStudy:
    progress.stage("Reading", 0.25)
    inputs = requests_of(command, study)[: -1 if built else None]
    requests = [request for _, request in inputs]
    if not built and isinstance(requests[-1].source, Download):
        requests.append(Request("area", requests[-1].source))
    found = list(read(requests))
    area = _features(found.pop(), "area") if len(found) > len(inputs) else None
    own = {table: _as_stated(found.pop(0), table, request, read) for table, request in inputs}
    layers = {table: each for table, each in own.items() if isinstance(each, Layer)}
    rasters = {table: each for table, each in own.items() if isinstance(each, Raster)}
    titles = _titles(own)
    del own
    layers = {
        table: replace(each, name=_name(table, each, titles)) for table, each in layers.items()
    }
    if earlier and not built and _is_made_of(earlier, layers[study.network]):
        built = earlier
        del layers[study.network]
    built = built or build(_noted(layers.pop(study.network), study), study.network, area, progress)
    provenance = [built.provenance]
    for role, table in study.layered:
        provenance.append(Provenance.of(role, rasters.get(table) or layers[table]))
    return LoadedStudy(command, study, built, layers, rasters, titles, provenance)


def requests_of(command: str, study: Study) -> list[tuple[Input, Request]]:
    """The network's is last, so that a mistake in a small layer shows before the long wait."""
    lines = _request("network", study.network, study)
    if study.haulage or command == "build_network":  # which may serve any study
        lines = replace(lines, values=(*lines.values, *driving.FIELDS))
    return [*((t, _request(role, t, study)) for role, t in study.layered), (study.network, lines)]


def _noted(lines: Layer, study: Study) -> Layer:
    """The network, with the doubts about the study's own text."""
    notes, table = [*lines.notes, *encoding_notes(study.file)], study.network
    condition, option = table.candidates_where, term.candidates_where
    if condition and len(lines) and matching(lines, condition, option, table.decimal).all():
        notes.append(idle(lines, condition, option))
    return replace(lines, notes=tuple(notes))


def _is_made_of(built: BuiltNetwork, lines: Layer) -> bool:
    return (
        not lines.files
        and built.crs == lines.crs
        and np.array_equal(built.described.row, lines.row)
        and built.provenance == Provenance.of("network", lines)
    )


def _features(found: Layer | Raster, role: str) -> Layer:
    if isinstance(found, Raster):
        raise InputError(
            f"{found.name} is a raster, and the {role} must be features. Only {term.people} "
            f"and {term.exclude} can be rasters."
        )
    return found


def input_files(study: Study) -> list[Path]:
    """The files that no output may replace."""
    paths = [study.file, *(source for _, source in study.sources)]
    return [file for path in paths if isinstance(path, Path) for file in files_of(path)]


def _request(role: str, table: Input, study: Study) -> Request:
    network, source = study.network, table.source
    if source is None:
        download = Download(network.place, network.bbox, network.margin, network.refresh)
        source = network.source or download
    key = table.join.on[:1] if table.join and table.join.on else ()
    request = Request(
        role,
        source,
        table.layer,
        encoding=table.encoding,
        decimal=table.decimal,
        tags=table.tags,
        xy=(table.x, table.y) if table.x and table.y else None,
        values=(*table.values_of(*NAMING_FIELDS), *key),
        conditions=table.values_of("condition"),
    )
    return replace(request, crs=_crs(table.crs, request))


def _crs(stated: Any, request: Request) -> CRS | None:
    try:
        return None if stated is None else CRS.from_user_input(stated)
    except CRSError:
        raise OptionError(
            f"{request.option('crs')}: {stated!r} is not a CRS. Give one such as EPSG:4326."
        ) from None


def _as_stated(
    found: Layer | Raster, table: Input, request: Request, read: Reader
) -> Layer | Raster:
    """The rows that the table asks for, with the CRS, the credit and the join that it states."""
    if isinstance(found, Raster) and request.role in ("people", "exclude"):
        if table.where or table.join:
            raise OptionError(f"{found.name} is a raster, which has no rows to filter or join.")
        return replace(found, crs=request.crs or found.crs, credit=table.credit)
    layer = _features(found, request.role)
    layer = replace(layer, crs=request.crs or layer.crs, stated_credit=table.credit)
    if table.join and table.join.on:
        join, (own, theirs) = table.join, table.join.on
        plain = Request("join", join.source, join.layer, None, table.encoding, table.decimal)
        plain = replace(plain, values=(theirs, *request.mentioned))
        (other,) = read([replace(plain, conditions=(join.where,) if join.where else ())])
        rows = _filtered(_features(other, "join"), join.where, plain)
        # A field that only picks the table's rows is not joined.
        kept = {field: rows.columns[field] for field in plain.needed(rows.fields)}
        layer = joined(layer, own, replace(rows, columns=kept), theirs)
    return _filtered(layer, table.where, request)


def _filtered(layer: Layer, where: str | None, request: Request) -> Layer:
    if not where or layer.absent:
        return layer
    option = request.option("where")
    chosen = matching(layer, where, option, request.decimal)
    anywhere = layer.from_osm and request.role in MAY_BE_ABSENT
    if not (chosen.any() or anywhere):
        raise InputError(
            f"None of the {len(layer):,} features of {layer.name} meets {where!r}. Check {option}."
        )
    if chosen.all() and not (anywhere and is_general(where)):
        return replace(layer, notes=(*layer.notes, idle(layer, where, option)))
    return layer.subset(chosen)


def _titles(layers: Mapping[Input, Layer | Raster]) -> dict[Input, str]:
    """Each table's name, or its source's. Tables of one kind that share one are told apart."""
    plain = {table: _own_name(table) or layer.name for table, layer in layers.items()}
    titles = {}
    for table, title in plain.items():
        twins = [each for each in plain if type(each) is type(table) and plain[each] == title]
        marks = [each.where or "" for each in twins]
        k = twins.index(table)
        mark = marks[k] if marks[k] and marks.count(marks[k]) == 1 else str(k + 1)
        titles[table] = title if len(twins) == 1 else f"{title} ({mark})"
    return titles


def _name(table: Input, layer: Layer, titles: Mapping[Input, str]) -> str:
    """A message names the file too, since that is what must be mended."""
    return f"{titles[table]} ({layer.name})" if _own_name(table) else titles[table]


def _own_name(table: Input) -> str | None:
    """One extract gives many layers, so their tags say more than its name."""
    return table.name or (None if isinstance(table, NetworkInput) else " ".join(table.tags))
