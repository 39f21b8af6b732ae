"""What editors and Overpass write into OpenStreetMap XML, and osmium passes over or refuses."""

import os
import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ...errors import InputError
from ...heartbeat import beat
from ...layers.address import open_osm_xml
from ...layers.osm_tags import TYPES
from .elements import Element

BLOCK = 1 << 22

# Each pattern starts with a literal, which makes the search several times faster.
_UNUSUAL = [
    re.compile(pattern)
    for pattern in (
        rb"action\s*=\s*.delete",
        rb"visible\s*=\s*.false",
        rb"<(?:remark|error|center|osmChange|(?:nd|member)\s[^>]*lat\s*=|member\s[^>]*[^/>]>)",
        rb"\x00",  # UTF-16, in which none of the others would be seen
    )
]
_IDS = [re.compile(rb"<%b\s(?:[^>]*?\s)??id\s*=\s*.(-?\d+)" % k.encode()) for k in TYPES.values()]
_DATE = re.compile(rb"<(?:meta|osm)\s[^>]*?(?:osm_base|timestamp)=.(\d{4}-\d\d-\d\d)")

# Ids for the centres of relations, beyond any that OpenStreetMap or an editor has given out.
_SPARE_IDS = -(10**15)


def date_of(path: Path) -> str:
    """The day of the data, if the head of the file states it."""
    with open_osm_xml(path) as file:
        found = _DATE.search(file.read(4096))
    return found[1].decode() if found else ""


def is_plain(path: Path, unpack_to: Path | None = None) -> bool:
    """Whether the file surely holds live objects only, each once, with places only on nodes."""
    ids: list[list[Any]] = [[np.zeros(0, np.int64)] for _ in _IDS]
    with open_osm_xml(path) as file, open(unpack_to or os.devnull, "wb") as copy:
        rest = b""
        while block := file.read(BLOCK):
            beat()
            copy.write(block)
            text, mark, tail = (rest + block).rpartition(b"<")
            rest = mark + tail
            if any(pattern.search(text) for pattern in _UNUSUAL):
                return False
            for pattern, found in zip(_IDS, ids, strict=True):
                found.append(np.fromiter(map(int, pattern.findall(text)), np.int64))
    return all(np.diff(np.sort(np.concatenate(found))).all() for found in ids)


def elements_in(path: Path) -> Iterator[Element]:
    spare, depth = count(_SPARE_IDS, -1), 0
    with open_osm_xml(path) as file:
        events = ElementTree.iterparse(file, ("start", "end"))
        root = next(events)[1]
        if root.tag != "osm":
            raise InputError(
                f"{path.name} holds <{root.tag}>, and not the <osm> of a map. Give an extract, "
                "with any changes applied to it."
            )
        for event, item in events:
            depth += 1 if event == "start" else -1
            if depth:
                continue
            said = " ".join((item.text or "").split())
            if item.tag == "error" or (item.tag == "remark" and "error" in said):
                raise InputError(
                    f"{path.name} is not whole: the server ended it with {said!r}. "
                    "Download it again, with a longer timeout or a smaller area."
                )
            if item.tag in TYPES.values():
                yield from _elements(item, spare)
            root.clear()


def _elements(item: ElementTree.Element, spare: Iterator[int]) -> Iterator[Element]:
    """An object, after any members whose geometry is written inside it."""
    element: Element = {
        "type": item.tag,
        "id": int(item.attrib["id"]),
        "version": int(item.get("version", 0)),
        "visible": item.get("action") != "delete" and item.get("visible") != "false",
        "tags": {tag.attrib["k"]: tag.get("v", "") for tag in item.findall("tag")},
    }
    if item.tag == "node":
        element |= _place(item)
    elif item.tag == "way":
        element |= {**_line(item), "center": _place(item.find("center"))}
    else:
        element["members"] = members = []
        for member in item.findall("member"):
            kind, ref = member.attrib["type"], int(member.attrib["ref"])
            members.append({"type": kind, "ref": ref, "role": member.get("role", "")})
            if inline := _line(member) if len(member) else _place(member):
                yield {"type": kind, "id": ref, "version": -1, **inline}
        if centre := _place(item.find("center")):
            members.append({"type": "node", "ref": next(spare), "role": "center"})
            yield {"type": "node", "id": members[-1]["ref"], **centre}
    yield element


def _line(item: ElementTree.Element) -> Element:
    nodes = item.findall("nd")
    return {"nodes": [int(nd.get("ref", 0)) for nd in nodes], "geometry": list(map(_place, nodes))}


def _place(item: ElementTree.Element | None) -> Element:
    if item is None or "lon" not in item.attrib:
        return {}
    return {"lon": float(item.attrib["lon"]), "lat": float(item.attrib["lat"])}
