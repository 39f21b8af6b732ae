"""From one OpenStreetMap file to a place."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from unittest.mock import patch

import osmium

from obnoxgeo import locate, new_study
from obnoxgeo.layers.osm_tags import BACKGROUND

from .measure import at_most, in_turns, memory
from .processes import run_job


def malta(data: Path) -> Iterator[list[str]]:
    file, beside = data / "malta/malta-latest.osm.pbf", "a plain run on its PBF"
    with tempfile.TemporaryDirectory() as folder:
        study = new_study(file, Path(folder, "study.toml"))
        plain = min(run_job(file)[0] for _ in range(3))
        seconds, peak, _ = run_job(study, "--report", Path(folder, "study.html"))
    yield at_most("Malta's study from `new`, with its report", seconds, beside, plain, 25)
    yield memory("its peak memory", peak, 1)
    checked, bare = in_turns(partial(locate, file), partial(_without_homes, file))
    yield at_most("a plain run in Python", checked, "the same without `near-homes`", bare, 1.33)
    xml = data / "liechtenstein/liechtenstein-2013-08-03.osm.bz2"
    ours, theirs = in_turns(partial(locate, xml), lambda: osmium.apply(str(xml)))
    yield at_most("a plain run on Liechtenstein's .osm.bz2", ours, "osmium's pass", theirs, 3)


def _without_homes(file: Path) -> None:
    nothing = {
        topic: (BACKGROUND[topic][0], ("no=such",)) for topic in ("buildings", "residential")
    }
    with patch.dict(BACKGROUND, nothing):
        locate(file)
