"""Malta's extract many times over, as a country: the study of `obnoxgeo new`, with haulage."""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import pandas as pd

from .measure import at_most, duration, marked, memory

STEP = np.array([0.45, 0.35])
"""From one tile to the next, in degrees. There are ten in a row."""

_RUN = """
import json, resource, sys, time, warnings
import obnoxgeo
warnings.simplefilter("ignore")
signs = [time.perf_counter()]
obnoxgeo.locate(sys.argv[1], progress=lambda *_: signs.append(time.perf_counter()))
signs.append(time.perf_counter())
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
peak *= 1 if sys.platform == "darwin" else 1024
print(json.dumps([time.process_time(), peak, max(b - a for a, b in zip(signs, signs[1:]))]))
"""


def tiled(data: Path, folder: Path, number: int) -> Path:
    """Write the extract, 100 towns and a study. Tunnels join every island to the next."""
    with osmium.SimpleWriter(str(text := folder / "malta.opl"), overwrite=True) as writer:
        osmium.apply(str(data / "malta/malta-latest.osm.pbf"), writer)
    # The same tile's ids all begin with the same digits, for which "\0" stands.
    lines = re.sub(r" [vdctiu][^ \n]*", "", text.read_text(encoding="utf-8")).splitlines()
    nodes, ways, relations = ([e for e in lines if e[0] == kind] for kind in "nwr")
    heads, x, y = zip(*(each.rsplit(" ", 2) for each in nodes), strict=True)
    places = np.array([[float(each[1:]) for each in column] for column in (x, y)]).T
    north = {each.split()[0]: lat > 36.02 for each, lat in zip(heads, places[:, 1], strict=True)}
    main = (each.rpartition(" N")[2].split(",")[1] for each in ways if "highway=primary" in each)
    malta, gozo = (node[1:] for _, node in sorted({north[e]: e for e in main}.items()))
    heads = tuple(map(_numbered, heads))

    shifts = STEP * np.array([divmod(k, 10)[::-1] for k in range(number)])
    with text.open("w", encoding="utf-8") as file:
        for k, shift in enumerate(shifts):
            moved = zip(heads, (places + shift).tolist(), strict=True)
            own = "".join(f"{head} x{lon:.7f} y{lat:.7f}\n" for head, (lon, lat) in moved)
            file.write(own.replace("\0", str(k + 1)))
        own = "".join(_numbered(each) + "\n" for each in ways)
        for k in range(number):
            file.write(own.replace("\0", str(k + 1)))
            ends = [(k, gozo), *((e, malta) for e in (k - 10, k - 1 if k % 10 else -1) if e >= 0)]
            for way, (other, node) in enumerate(ends):
                refs = f"n{k + 1}{malta:0>10},n{other + 1}{node:0>10}"
                file.write(f"w{k + 1}999999999{way} Thighway=primary,tunnel=yes N{refs}\n")
        own = "".join(_numbered(each) + "\n" for each in relations)
        file.writelines(own.replace("\0", str(k + 1)) for k in range(number))
    with osmium.SimpleWriter(str(extract := folder / "tiles.osm.pbf"), overwrite=True) as writer:
        osmium.apply(str(text), writer)
    text.unlink()

    towns = pd.read_csv(data / "malta/malta_towns.csv").sample(100, replace=True, random_state=1)
    towns[["longitude", "latitude"]] += shifts[np.arange(100) % number]
    towns.to_csv(folder / "towns.csv", index=False)
    return extract


def _numbered(line: str) -> str:
    def longer(match: Any) -> str:
        return f"{match[1]}\0{match[2]:0>10}"

    head, tags, *parts = line.split(" ")
    head, *parts = (re.sub(r"((?:^[NM]?|,)[nwr])(\d+)", longer, each) for each in (head, *parts))
    return " ".join([head, tags, *parts])


def country(data: Path) -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as scratch:
        folder, study, before = Path(scratch), Path(scratch, "study.toml"), None
        for number in (1, 10, 100):
            extract = tiled(data, folder, number)
            if number == 1:
                new = [sys.executable, "-m", "obnoxgeo", "new", str(extract), "-o", str(study)]
                subprocess.run(new, check=True, capture_output=True)
                with study.open("a", encoding="utf-8") as file:
                    file.write('[haulage]\nsource = "towns.csv"\nloads = "population"\n')
            ran = subprocess.check_output([sys.executable, "-c", _RUN, str(study)])
            seconds, peak, silence = json.loads(ran)
            if before:
                yield at_most(f"Malta {number} times", seconds, "a tenth as much", before[0], 13)
                growth = marked("≤ 13", missed=peak > 13 * before[1])
                yield [
                    "its peak memory",
                    f"{peak / 1e9:.2f} GB",
                    "",
                    "",
                    f"{peak / before[1]:.2f}",
                    growth,
                ]
                yield ["its longest wait for progress", duration(silence), "", "", "", ""]
            before = seconds, peak
        yield memory("the largest", peak, 12)
