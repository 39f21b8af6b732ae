"""Whole jobs on Malta, beside what a user would do without obnoxgeo."""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import geopandas
import networkx as nx
import numpy as np
import osmium
import osmnx
import pandas as pd
import shapely

from obnoxgeo import locate
from tools.qgis_profile import PYTHON, install, qgis_runs

from .measure import agree, at_most, duration, faster, in_turns, marked, timed


def _files(data: Path) -> tuple[Path, Path]:
    return data / "malta/gis.osm_roads_free_1.shp", data / "malta/malta_towns.csv"


def beside_qgis(data: Path) -> Iterator[list[str]]:
    if not qgis_runs():
        print("QGIS is not installed, so it is not measured.")
        return
    roads, towns = _files(data)
    run, layers = (
        partial(locate, roads, towns, "population"),
        ("binding_routes", "clearance", "snapped_sites"),
    )
    command = [PYTHON, str(Path(__file__).with_name("in_qgis.py")), str(roads), str(towns)]
    turns = []
    for _ in range(4):  # both sides in turn, so that a slow spell of the machine hits neither alone
        ours, drawn = in_turns(run, lambda: list(map(run().layer, layers)))
        with tempfile.TemporaryDirectory() as folder:
            ran = subprocess.run(
                command, env=install(Path(folder)), cwd=folder, capture_output=True, check=True
            )
        turns.append({**json.loads(ran.stdout.splitlines()[-1]), "ours": ours, "drawn": drawn})
    qgis, result = pd.DataFrame(turns).min(), run()
    ours, drawn = qgis["ours"], qgis["drawn"]
    agree(result.value, qgis["plugin_value"])
    agree(result.value, qgis["analysis_value"], 1e-4)
    yield faster(
        "Malta shapefile, 70 towns",
        ours,
        "QGIS's graph builder and a Dijkstra a town",
        qgis["analysis"],
        25,
    )
    yield at_most("the QGIS algorithm on Malta", qgis["plugin"], "the Python API", ours, 3)
    yield at_most(
        "the same, with its three supporting layers",
        qgis["plugin_layers"],
        "the Python API, likewise",
        drawn,
        3,
    )
    again, first = qgis["panel_second"], qgis["panel_first"]
    yield at_most("the panel, after a change of weights", again, "its first run", first, 0.5)


def beside_osmnx(data: Path) -> Iterator[list[str]]:
    extract, towns = data / "malta/malta-latest.osm.pbf", _files(data)[1]
    ours, result = timed(lambda: locate(extract, towns, "population", network_tags="highway"))
    table = pd.read_csv(towns)
    with tempfile.TemporaryDirectory() as folder:
        with osmium.BackReferenceWriter(xml := f"{folder}/roads.osm", ref_src=extract) as writer:
            ways = osmium.FileProcessor(extract, osmium.osm.WAY)
            for way in ways.with_filter(osmium.filter.KeyFilter("highway")):
                writer.add(way)
        start = time.perf_counter()
        graph = osmnx.graph_from_xml(xml, bidirectional=True)
        values = _vertex_values(graph, table)
        theirs = time.perf_counter() - start
    # osmnx measures on a sphere, and puts towns and the facility on junctions.
    agree(result.value, values.max(), 0.02)
    yield faster(
        "Malta PBF, 70 towns", ours, "osmnx from XML and a networkx Dijkstra a town", theirs, 15
    )


def _vertex_values(graph: Any, towns: Any) -> Any:
    nodes = list(graph)
    lon, lat = np.array([(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in nodes]).T
    values = np.full(len(nodes), np.inf)
    for town in towns.itertuples():
        source = nodes[
            osmnx.distance.great_circle(lat, lon, town.latitude, town.longitude).argmin()
        ]
        away = nx.single_source_dijkstra_path_length(graph, source, weight="length")
        values = np.minimum(
            values, np.array([away.get(node, 0) for node in nodes]) / town.population
        )
    return values


def studies(data: Path) -> Iterator[list[str]]:
    roads, towns = _files(data)
    run = partial(locate, roads, towns, "population")
    service = pd.read_csv(towns).sample(10, random_state=1)
    zone = geopandas.GeoSeries([shapely.Point(14.4, 35.88).buffer(0.06)], crs=4326)
    ten = {"alternatives": 10, "separation": 2000}
    jobs: dict[str, tuple[dict[str, Any], int]] = {
        "straight": ({"distance": "straight"}, 5),
        "downstream": ({"distance": "downstream"}, 5),
        "10 alternatives, 2 km apart": (ten, 5),
        "straight, 10 alternatives": ({"distance": "straight", **ten}, 5),
        "downstream, 10 alternatives": ({"distance": "downstream", **ten}, 5),
        "all four constraints": (
            {
                "within": zone,
                "exclude": [(towns, 500)],
                "setback": 1000,
                "candidates_where": "tunnel = 'F'",
            },
            5,
        ),
        **{
            f"5 facilities, {km} km apart": ({"facilities": 5, "separation": 1000 * km}, 20)
            for km in (2, 5, 10)
        },
        **{
            f"10 service sites, balance {q}": ({"service": service, "balance": q}, 20)
            for q in (0.5, 0.99995)
        },
        "10 service sites, a sweep of 10": ({"service": service, "sweep": 10}, 20),
    }
    jobs["5 facilities that serve all towns within 12 km"] = (
        {"facilities": 5, "service": _on_the_main_island(towns), "serve_within": 12_000},
        20,
    )

    def with_no_check() -> None:
        with mock.patch("obnoxgeo.study.questions.locate.review", return_value=[]):
            run()

    plain, unchecked = in_turns(run, with_no_check, turns=20)
    yield at_most("a plain run", plain, "the same with no check of the location", unchecked, 1.15)
    for work, (options, most) in jobs.items():
        seconds, result = timed(partial(run, **options), 2)
        gap = result.to_dict().get("gap")
        said = "" if gap is None else f" (gap {100 * gap:.2g}%)"
        yield at_most(work + said, seconds, "a plain run", plain, most)
    for count, km in ((10, 8), (20, 3)):
        seconds, result = timed(
            partial(locate, roads, towns, facilities=count, separation=1e3 * km), 1
        )
        gap, work = result.to_dict()["gap"], f"equal weights, {count} facilities, {km} km apart"
        target = marked("gap ≤ 1%", missed=gap > 0.01)
        yield [
            f"{work} (gap {100 * gap:.2g}%)",
            duration(seconds),
            "a plain run",
            duration(plain),
            f"{seconds / plain:.2f}",
            target,
        ]


def _on_the_main_island(towns: Path) -> Any:
    return pd.read_csv(towns).query("latitude < 36")
