"""Copy all that a study reads into one folder, under names that say nothing of where it was."""

import os
import re
import shutil
import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

from ..errors import InputError, OptionError
from ..layers.address import sqlite_uri
from ..layers.layer import Layer
from ..layers.reading.mosaics import Mosaic
from ..layers.reading.rasters import files_of
from ..layers.reading.vetting import head_of
from ..layers.request import Request
from ..study.definition.option import keys_of
from ..study.definition.study import Study, all_tables, with_tables
from ..study.definition.study_file import addressed
from ..study.loading import Reader, requests_of
from .geojson import write_geojson


@dataclass
class _Gathering:
    folder: Path
    homes: dict[Path, Path] = field(default_factory=dict)
    """Files that were neighbours stay so, and no others become each other's side files."""
    remarks: list[str] = field(default_factory=list)

    def home(self, origin: Path) -> Path:
        number = len(self.homes) + 1
        return self.homes.setdefault(origin, self.folder / f"data{number if number > 1 else ''}")

    def copied(self, source: Path) -> Path:
        places, near = {}, source.parent.resolve()
        for file in (source, *files_of(source)):
            parent = file.parent.resolve()
            origin = near if parent.is_relative_to(near) else parent
            places[parent / file.name] = self.home(origin) / parent.relative_to(origin) / file.name
        for file, place in places.items():
            if file.is_file() and not (place.exists() or file.name.endswith("-wal")):
                place.parent.mkdir(parents=True, exist_ok=True)
                _copy(file, place)
        if source.suffix.lower() == ".vrt" and source.is_file():
            mosaic = Mosaic(source.name)
            mosaic.add(near / source.name)
            mosaic.move(lambda file: places[file.parent.resolve() / file.name])
        return places[near / source.name]

    def exported(self, table: Any, layer: Any) -> Any:
        """A table whose data is no file, or needs a front end's formulas, with a file of it."""
        if not isinstance(layer, Layer) or layer.from_osm or layer.crs is None:
            raise InputError(
                f"{layer.name} cannot be packed as it is. Give it as a file or a "
                "GeoDataFrame, with its CRS."
            )
        columns, keys = dict(layer.columns), dict[str, Any]()
        self.remarks += [f"{layer.name}: {remark}." for remark in layer.remarks]
        for key, each in keys_of(table).items():
            text = getattr(table, key)
            if each.kind == "condition" and text in columns and columns[text].dtype == bool:
                name = next(n for k in count(1) if (n := f"meets_{k}") not in columns)
                columns[name], keys[key] = columns[text].astype(int), f"{name} = 1"
                self.remarks.append(f"{layer.name}: {name} is 1 where {text}.")
        columns = {
            name: columns[name] for name in columns if name not in table.values_of("condition")
        }
        stem = re.sub(r"[^\w -]+", "_", Path(layer.name).stem)[:60].strip() or "layer"
        home = self.home(self.folder)
        paths = (home / f"{stem}{f'-{k}' if k > 1 else ''}.geojson" for k in count(1))
        taken = {name.lower() for name in os.listdir(home)} if home.exists() else ()
        path = next(each for each in paths if each.name.lower() not in taken)
        write_geojson(path, layer.shapes(), columns, layer.row)
        keys |= dict.fromkeys(["layer", "x", "y"]) | {"crs": table.crs or layer.crs.to_wkt()}
        return replace(table, source=path, credit=table.credit or layer.credit, **keys)


def _copy(file: Path, place: Path) -> None:
    """A database that a program has open keeps its latest edits in a log. They go into the copy."""
    if not re.fullmatch(rb"SQLite format 3\0..\x02", head_of(file, 19), re.DOTALL):
        shutil.copyfile(file, place)
        return
    try:
        with (
            closing(sqlite3.connect(f"{sqlite_uri(file)}?mode=ro", uri=True)) as source,
            closing(sqlite3.connect(place)) as copy,
        ):
            source.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
    except sqlite3.Error as error:
        raise OSError(f"{file.name}: {error}") from None


def gathered(command: str, study: Study, read: Reader, folder: Path) -> Study:
    """The same study, of copies in `folder`."""
    gathering = _Gathering(folder)
    requests = dict(requests_of(command, study))

    def move(table: Any, original: Any) -> Any:
        if table.source is None:
            return table
        if isinstance(table.source, Path):
            return replace(table, source=gathering.copied(table.source))
        if original not in requests:
            raise InputError("A joined table must be a file to be packed. Save it as one.")
        (layer,) = read([request := requests[original]])
        keys = addressed({"source": table.source} | ({"where": table.where} if table.where else {}))
        if isinstance(keys["source"], Path) and not _computed(layer, request):
            keys = {
                key: value
                for key, value in keys.items()
                if key in ("source", "where") or not getattr(table, key)
            }
            return replace(table, **keys | {"source": gathering.copied(keys["source"])})
        return gathering.exported(table, layer)

    study = with_tables(study, move)
    return replace(study, notes="\n".join(filter(None, [study.notes, *gathering.remarks])) or None)


def _computed(layer: Any, request: Request) -> bool:
    """Whether the reader worked out a column that the file lacks."""
    if not isinstance(layer, Layer):
        return False
    stored = getattr(request.source, "fields", layer.fields)
    return any(name not in stored for name in layer.columns)


def withheld(study: Study, names: Sequence[str]) -> list[Path]:
    """The files of the layers with these names, or with these names of files."""
    tables = [each for each in all_tables(study) if isinstance(each.source, Path)]
    files: list[Path] = []
    for name in names:
        meant = [each for each in tables if {name, Path(name).name} & set(_names([each]))]
        if not meant:
            raise OptionError(
                f"The study has no file or layer called {name!r} to leave out. It has: "
                f"{', '.join(_names(tables))}."
            )
        files += [file for each in meant for file in files_of(each.source)]
    return list(dict.fromkeys(files))


def _names(tables: Iterable[Any]) -> list[str]:
    names = (name for each in tables for name in (getattr(each, "name", None), each.source.name))
    return list(dict.fromkeys(filter(None, names)))
