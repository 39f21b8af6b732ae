"""``python -m benchmarks [PART ...]`` prints the tables of docs/benchmarks.md."""

import os
import platform
import sys
import warnings
from importlib.metadata import version
from itertools import chain
from pathlib import Path

from obnoxgeo import ObnoxGeoWarning

from . import cliffs, haulage, malta, one_file, people_and_land, processes, solvers, tiles
from .measure import RATIO_HEADINGS, print_table

PARTS = (
    "scale",
    "rivals",
    "grid",
    "studies",
    "people",
    "haulage",
    "osm",
    "cliffs",
    "country",
    "paper",
    "choice",
)


def main(parts: list[str]) -> None:
    if unknown := set(parts) - set(PARTS):
        sys.exit(f"There is no part {unknown.pop()!r}. Choose from {', '.join(PARTS)}.")
    warnings.simplefilter("ignore", ObnoxGeoWarning)
    libraries = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "scipy", "shapely", "numba", "osmnx")
    )
    machine = f"{platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}, {libraries}\n")
    if "scale" in parts:
        print_table(RATIO_HEADINGS, chain(processes.scale(), processes.start_up()))
    if "grid" in parts:
        print_table(RATIO_HEADINGS, solvers.grid())
    if folder := os.environ.get("OBNOXGEO_DATA"):
        data = Path(folder).resolve()
        if "rivals" in parts:
            print_table(RATIO_HEADINGS, chain(malta.beside_qgis(data), malta.beside_osmnx(data)))
        if "studies" in parts:
            print_table(RATIO_HEADINGS, malta.studies(data))
        if "people" in parts:
            rows = people_and_land.baltimore(data), people_and_land.aachen(data)
            print_table(RATIO_HEADINGS, chain(*rows, people_and_land.generated()))
        if "haulage" in parts:
            print_table(RATIO_HEADINGS, chain(haulage.malta(data), haulage.baltimore(data)))
        if "osm" in parts:
            print_table(RATIO_HEADINGS, one_file.malta(data))
        if "cliffs" in parts:
            print_table(RATIO_HEADINGS, cliffs.cliffs(data))
        if "country" in parts:
            print_table(RATIO_HEADINGS, tiles.country(data))
    elif {"rivals", "studies", "people", "haulage", "osm", "cliffs", "country"} & set(parts):
        print("OBNOXGEO_DATA does not name the real data, so it is not measured.\n")
    if "paper" in parts:
        for scrambled in (False, True):
            print(
                "Vertices and edges in random order:\n"
                if scrambled
                else "Vertices and edges in order:\n"
            )
            print_table(solvers.PAPER_HEADINGS, solvers.paper(scrambled=scrambled))
    if "choice" in parts:
        print_table(solvers.CHOICE_HEADINGS, solvers.choice())


if __name__ == "__main__":
    main(sys.argv[1:] or list(PARTS))
