"""What a user of geopandas or networkx would try first."""

import typing

import geopandas as gpd
import networkx as nx
import osmnx
import pytest
import shapely

import obnoxgeo
from obnoxgeo import OptionError, build_network, locate, score, solve_graph

from ..support import LOCAL, MOOR, ROADS, SCHOOLS, TOWNS, cli_json, codes, frame, near, refused

RESERVE = gpd.read_file(MOOR)


def rules(**keywords):
    return [each["road_m"] for each in locate(ROADS, TOWNS, **keywords).to_dict()["rules"]]


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (str(MOOR), [(MOOR, 0)]),
        (RESERVE, [(MOOR, 0)]),
        (RESERVE.iloc[0], [(MOOR, 0)]),
        (RESERVE.geometry[0], [(MOOR, 0)]),
        ((MOOR, 500), [(MOOR, 500)]),
        ([RESERVE, "0.5 km"], [(MOOR, 500)]),
        ({MOOR: 500, SCHOOLS: 90}, [(MOOR, 500), (SCHOOLS, 90)]),
        ([MOOR, (SCHOOLS, 90)], [(MOOR, 0), (SCHOOLS, 90)]),
        ([MOOR, str(SCHOOLS)], [(MOOR, 0), (SCHOOLS, 0)]),
        (zip([MOOR], [500], strict=True), [(MOOR, 500)]),
    ],
)
def test_ways_to_exclude(given, meant):
    assert rules(exclude=given) == near(rules(exclude=meant))


@pytest.mark.parametrize("given", [500, (MOOR, -5), (MOOR, True), [(MOOR, "far")], [(MOOR, 1, 2)]])
def test_what_is_no_way_to_exclude(given):
    with pytest.raises(OptionError, match="pairs of a layer"):
        locate(ROADS, TOWNS, exclude=given)


def test_a_layer_with_no_distance_keeps_the_studys_buffer():
    study = {"network": ROADS, "sites": TOWNS, "exclude": {"source": MOOR, "buffer": 500}}
    assert locate(study, exclude=MOOR).to_dict()["rules"] == locate(study).to_dict()["rules"]


def test_ways_to_give_a_proposal():
    best = locate(ROADS, TOWNS).locations.iloc[0]
    lonlat, point = (best.lon, best.lat), best.geometry
    for at in (
        lonlat,
        list(lonlat),
        shapely.Point(lonlat),
        point,
        (point.x, point.y),
        [lonlat] * 2,
        best,
    ):
        result = score(ROADS, TOWNS, at=at)
        assert result.locations.pct_of_opt.tolist()[:2] == near([100, 100])
        assert "assumed-crs" not in codes(result)
    found = cli_json("score", ROADS, TOWNS, "--at", f"{best.lon},{best.lat}")
    assert found["locations"][1]["pct_of_opt"] == near(100)
    for wrong in (lonlat[::-1], [lonlat, lonlat[::-1]], [lonlat, point], (2.35, 48.85)):
        with refused("do not overlap; see point.*longitude and then latitude"):
            score(ROADS, TOWNS, at=wrong)
    assert len(score({"network": ROADS, "sites": TOWNS, "at": lonlat}).locations) == 2


def test_a_flag_to_exclude_needs_no_distance():
    for flags in (["--exclude", MOOR], ["--exclude", MOOR, "--distance", "network"]):
        found = cli_json("locate", ROADS, TOWNS, *flags)["rules"]
        assert [each["road_m"] for each in found] == rules(exclude=[(MOOR, 0)])


def test_the_map_shows_a_footprint_beyond_the_lines():
    result = locate(frame([(0, 0), (300, 0)]), frame((0, 0)), distance="straight", footprint=2)
    assert "slope" in result.to_dict()["not_checked"]
    west, east = result.plot().get_xlim()
    assert east - west > result.layer("footprints").total_bounds[2] > 450


def test_a_result_is_a_table_in_which_names_stay_text():
    sites = frame((0, 0), name=["<script>alert(1)</script>"], population=[5])
    shown = locate(frame([(0, 0), (90, 0)]), sites, weight="population")._repr_html_()
    assert "<table" in shown
    assert "inverted-weight" in shown
    assert "&lt;script&gt;" in shown
    assert "<script" not in shown
    assert typing.get_type_hints(obnoxgeo.spanning_tree)["return"] is gpd.GeoDataFrame


@pytest.mark.parametrize("crs", [None, 4326, LOCAL.replace("=m", "=ft")])
def test_a_network_goes_to_networkx_and_back(crs):
    """It has parallel edges, a loop and a loose end."""
    lines = frame(
        [(0, 0), (400, 0)],
        [(0, 0), (200, 300), (400, 0)],
        [(400, 0), (600, 100), (600, -100), (400, 0)],
        [(0, 0), (-250, 0)],
    )
    network = build_network(lines.to_crs(crs or lines.crs))
    edges, graph = network.to_geodataframe(), network.to_networkx()
    assert edges.length_m.sum() == near(lines.length.sum())
    assert edges.crs == (crs or lines.crs)
    assert 1 < osmnx.basic_stats(graph)["circuity_avg"] < 2
    for both_ways in (graph.to_undirected(), osmnx.convert.to_undirected(graph)):
        assert both_ways.size("length") == near(network.length)
    assert dict(graph.nodes(data="street_count")) == osmnx.stats.count_streets_per_node(graph)
    for u, _, line in graph.edges(data="geometry"):
        assert line.coords[0] == (graph.nodes[u]["x"], graph.nodes[u]["y"])
    assert osmnx.plot_graph(graph, show=False, close=True)[1].collections

    (end,) = (node for node, streets in graph.nodes(data="street_count") if streets == 1)
    nx.set_node_attributes(graph, {end: 1}, "weight")
    value = locate(network, frame((-250, 0))).value
    assert solve_graph(graph).value == near(value)
    assert locate(graph, frame((-250, 0))).value == near(value)
