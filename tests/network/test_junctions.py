"""Messy geometry gives the network that clean geometry gives."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

from obnoxgeo import check, locate

from ..support import RIVER, ROADS, TOWNS, codes, frame, message, near

MAIN = [(0, 0), (1000, 0)]


def health(*lines, **options):
    found = check(lines[0] if hasattr(lines[0], "crs") else frame(*lines), **options).to_dict()
    return found["components"], found["cycles"]


def test_lines_join_at_interior_vertices():
    assert health([(0, 0), (5, 0), (9, 0)], [(5, -9), (5, 0), (5, 9)], tolerance=0) == (1, 0)


@pytest.mark.parametrize(("end", "parts"), [(0, 1), (0.4, 1), (-0.4, 1), (0.6, 2), (-9, 2)])
def test_a_line_that_ends_on_the_middle_of_another(end, parts):
    assert health(MAIN, [(300, 500), (300, end)]) == (parts, 0)


def test_a_closed_gap_has_its_true_length():
    assert locate(frame(MAIN, [(300, 900), (300, 0.4)]), frame((0, 0))).value == near(1200)


def test_an_end_snapped_to_a_long_line_on_the_map_joins_it():
    assert health(frame([(9, 47), (9.4, 47)], [(9.2, 46.9), (9.2, 47)], crs=4326)) == (1, 0)


def test_a_line_may_close_on_itself():
    assert health([(0, 0), (100, 0), (100, 50), (50, 50), (50, 0.2)]) == (1, 1)


def test_noise_at_a_junction_makes_no_cycle():
    arms = [[(0.1, 0), (99, 0)], [(0, 0.1), (0, 99)], [(-0.1, 0), (-99, 0)], [(0, -0.1), (0, -99)]]
    assert health(*arms) == (1, 0)
    assert health(MAIN, [(0, 0), (0.2, 0.1)], [(1000, 0), (1000.1, 0), (1000.2, 0.1)]) == (1, 0)


def test_noise_between_ends_that_are_not_loose():
    assert health([(-9, 0), (0, 0)], [(0, 0), (0, 9)], [(0.1, 0), (9, 0)], [(0.1, 0), (0, -9)]) == (
        1,
        0,
    )
    assert health([(-9, 0), (0, 0), (9, 0)], [(0, -9), (0.001, 0.001), (0, 9)]) == (1, 0)


def test_a_vertex_that_happens_to_lie_over_a_road_is_still_a_bridge():
    assert health(MAIN, [(300, -99), (300, 0.2), (300, 99)]) == (2, 0)


def test_crossings_and_levels():
    lines = frame(
        MAIN, [(300, -99), (300, 99)], [(600, -99), (600, 0), (600, 99)], layer=[None, 1, 0]
    )
    assert health(lines) == (3, 0)
    assert health(lines, node_crossings=True) == (1, 0)
    assert health(lines, node_crossings=True, level="layer") == (2, 0)
    assert check(lines, level="layer").to_dict()["crossings"] == 1
    assert locate(lines, frame((300, 99)), node_crossings=True).value == near(799)


@pytest.mark.parametrize("seed", range(5))
def test_node_crossings_agrees_with_shapely(seed):
    lines = shapely.linestrings(np.random.default_rng(seed).uniform(0, 2000, (12, 3, 2)))
    noded = frame(*shapely.get_parts(shapely.union_all(lines)))
    ours = locate(frame(*lines), frame((900, 900)), node_crossings=True, tolerance=0)
    assert ours.value == near(locate(noded, frame((900, 900)), tolerance=0).value)
    assert health(*lines, node_crossings=True, tolerance=0) == health(noded, tolerance=0)


def with_noise(roads):
    rng = np.random.default_rng(0)
    return shapely.transform(roads.geometry, lambda xy: xy + rng.uniform(-0.002, 0.002, xy.shape))


@pytest.mark.parametrize(
    "mess",
    [
        lambda roads: [shapely.multilinestrings(roads.geometry)],
        lambda roads: shapely.force_3d(roads.geometry, np.arange(len(roads)) * 50),
        lambda roads: [*roads.geometry, *roads.geometry[::3], *roads.reverse()[::4]],
        lambda roads: [
            shapely.LineString(np.repeat(line.coords, 2, axis=0)) for line in roads.geometry
        ],
        lambda roads: [
            shapely.GeometryCollection([shapely.MultiLineString([line])]) for line in roads.geometry
        ],
        lambda roads: shapely.get_parts(shapely.line_merge(roads.union_all())),
        with_noise,
    ],
    ids=["multi-part", "z", "duplicates", "repeated points", "collections", "merged", "noise"],
)
@pytest.mark.parametrize("path", [ROADS, RIVER])
def test_messy_geometry(mess, path):
    clean = gpd.read_file(path)
    messy, expected = locate(frame(*mess(clean), crs=clean.crs), TOWNS), locate(clean, TOWNS)
    assert messy.value == pytest.approx(expected.value, rel=1e-5)
    assert (messy.solver, codes(messy)) == (expected.solver, codes(expected))


def test_rows_with_no_line_are_named():
    result = locate(
        frame(MAIN, None, shapely.LineString(), [(5, 5), (5, 5)], (7, 7)), frame((0, 0))
    )
    assert result.value == near(1000)
    assert "rows 1, 2, 3, 4" in message(result, "lines-skipped")
