"""Read local OpenStreetMap files: .osm.pbf, .osm, .osm.bz2 and .osm.gz."""

import ctypes
import locale
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from xml.etree.ElementTree import ParseError

import osmium

from ...layers.address import osm_format
from ...layers.layer import Layer
from ...layers.reading.complaints import read_as
from ...layers.request import Request
from . import xml_files
from .elements import current, elements_of
from .features import Repeated, read_features

# What osmium, the unpackers and the XML parser raise, and a bad or missing attribute.
_DAMAGE = osmium.InvalidLocationError, OSError, ParseError, ValueError, OverflowError, LookupError


def read_extract(path: Path, requests: Sequence[Request]) -> list[Layer]:
    """A layer for each request, named with the day of the data if the file states it."""
    form = osm_format(path) or "osm"
    path.open("rb").close()  # so that a file that may not be read is not called damaged
    with read_as("OpenStreetMap data", path, path.name, *_DAMAGE), _utf8_paths():
        return _read_pbf(path, requests) if form == "pbf" else _read_xml(path, form, requests)


@contextmanager
def _utf8_paths() -> Iterator[None]:
    """osmium gives the C library a path in UTF-8, which on Windows reads it in the code page of
    its locale. So this thread gets a locale of its own for a while."""
    if sys.platform == "win32":
        own_locale = ctypes.CDLL("ucrtbase")._configthreadlocale
        mode, before = own_locale(1), locale.setlocale(locale.LC_CTYPE)
        try:
            with suppress(locale.Error):  # before Windows 10, version 1803
                locale.setlocale(locale.LC_CTYPE, ".UTF-8")
            yield
        finally:
            with suppress(locale.Error):
                locale.setlocale(locale.LC_CTYPE, before)
            own_locale(mode)
    else:
        yield


def _read_pbf(path: Path, requests: Sequence[Request]) -> list[Layer]:
    file = osmium.io.File(str(path), "pbf")
    with osmium.io.Reader(file, osmium.osm.NOTHING) as reader:
        header: Any = reader.header()
    name = _dated(path, header.get("osmosis_replication_timestamp")[:10])
    if not header.has_multiple_object_versions:
        features = [header.get(f"pbf_optional_feature_{k}") for k in range(8)]
        with suppress(Repeated):  # as when extracts of different days were merged
            return read_features(file, name, requests, located="LocationsOnWays" in features)
    return read_features(current(elements_of(file), name), name, requests, located=True)


def _read_xml(path: Path, form: str, requests: Sequence[Request]) -> list[Layer]:
    """XML is slow to parse, and relations need more passes. So it is parsed once, into PBF."""
    name = _dated(path, xml_files.date_of(path))
    with TemporaryDirectory(prefix="obnoxgeo-", ignore_cleanup_errors=True) as folder:
        unpacked = path if form == "osm" else Path(folder, "data.osm")
        if not xml_files.is_plain(path, None if form == "osm" else unpacked):
            latest = current(xml_files.elements_in(path), name)
            return read_features(latest, name, requests, located=True)
        quick = "pbf,add_metadata=false,pbf_compression=none"
        copy = osmium.io.File(str(Path(folder, "data.pbf")), quick)
        xml = osmium.io.File(str(unpacked), "osm")
        with osmium.SimpleWriter(copy) as writer, osmium.io.Reader(xml) as reader:
            osmium.apply(reader, writer)
        return read_features(copy, name, requests, located=False)


def _dated(path: Path, day: str) -> str:
    return f"{path.name} of {day}" if day else path.name
