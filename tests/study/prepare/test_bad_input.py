import geopandas as gpd
import numpy as np
import pytest
import shapely

import obnoxgeo
from obnoxgeo import OptionError, limits, locate

from ...support import ROADS, SCHOOLS, TOWNS, codes, frame, message, near, refused

ROAD = frame([(0, 0), (1000, 0)])


def sites(*values):
    return frame(
        (0, 0), (500, 0), (1000, 0), name=["A", "B", "C"], s=np.array(values, dtype=object)
    )


@pytest.mark.parametrize(
    ("values", "pattern"),
    [
        ((1, "many", 2), r"not a number in row 1 \(B: 'many'\)"),
        (("x", "y", "x"), "categories, give them numbers with `classes="),
        ((-1, 2, -3), r"negative in rows 0 \(A: '-1'\), 2 \(C: '-3'\)"),
        ((1, None, "n/a"), r"empty or a no-data code in rows 1 \(B\), 2 \(C\).*`missing"),
        ((1, -999999, 2), "no-data code in row 1"),
        ((1, np.inf, 2), "is inf in row 1"),
        ((0, 0, 0), "no usable site"),
        (("1,200", 5, 6), "two ways in row 0.*`decimal"),
    ],
)
def test_bad_weights_name_the_rows(values, pattern):
    with refused(pattern):
        locate(ROAD, sites(*values), "s")


def test_missing_stands_in_for_empty_values_but_not_for_negative_ones():
    result = locate(ROAD, sites(None, -9999, 2), "s", missing=2)
    assert result.value == near(125)
    assert "2 rows got the stand-in 2" in message(result, "missing-filled")
    with refused("negative"):
        locate(ROAD, sites(1, -5, 2), "s", missing=2)


@pytest.mark.parametrize(("option", "nothing"), [("sensitivity", 0), ("weight", np.inf)])
def test_a_row_that_is_no_site_is_counted(option, nothing):
    result = locate(ROAD, sites(1, nothing, 1), **{option: "s"})
    assert result.value == near(500)
    assert "row 1 (B)" in message(result, "zero-sensitivity")


def test_classes():
    kinds = sites("School ", "shed", "hospital")
    assert locate(ROAD, kinds, "s", classes="school=3,hospital=5,shed=0").value == near(125)
    assert locate(ROAD, kinds, "s", classes={"school": 3, "hospital": 5}, missing=0).value == near(
        125
    )
    with refused("no number for 'shed'"):
        locate(ROAD, kinds, "s", classes="school=3,hospital=5")


@pytest.mark.parametrize(
    ("network", "places", "pattern"),
    [
        (ROAD[:0], frame((0, 0)), "has no features"),
        (ROAD, frame((0, 0))[:0], "no features with a geometry"),
        (ROAD, frame(None, shapely.Point()), "no features with a geometry"),
        (frame((0, 0)), frame((0, 0)), "holds points, but the network must be lines"),
        (frame(shapely.box(0, 0, 1, 1)), frame((0, 0)), "holds polygons"),
        (frame([(5, 5), (5, 5)]), frame((0, 0)), "zero length"),
        (
            frame([(0, 0), (9, 9)], crs=None),
            frame((0, 0)),
            "does not say what its CRS is.*`network_crs",
        ),
        (frame([(500, 0), (900, 5e6)], crs=4326), frame((0, 0)), "do not exist in its CRS"),
        (frame([(9, 47), (9.01, 47)], crs=32632), frame((0, 0)), "coordinates look like degrees"),
        (ROAD, frame((47, 9.005), crs=4326), "Latitude and longitude seem to be swapped"),
        (ROAD, frame((33, -111), crs=4326), "may be swapped"),
        (ROAD, frame((12, 52), crs=4326), "do not overlap"),
        (ROAD, frame((500_000, 5_205_000), crs=32633), "do not overlap.*`sites_crs"),
        (ROAD, frame((1e7, 1e7), crs=None), "does not say what its CRS is.*`sites_crs"),
        (ROAD, frame((np.inf, 3)), "do not exist in its CRS"),
        (ROAD, 42, "must be a path, a GeoDataFrame"),
        (ROAD, None, "Give the sites"),
        (None, None, "Give a network"),
    ],
)
def test_layers_that_cannot_be_used(network, places, pattern):
    with refused(pattern):
        locate(network, places)


def test_an_unknown_field_lists_the_fields():
    with refused("no field 'people'.*name, population, latitude, longitude"):
        locate(ROADS, TOWNS, "people")


def test_a_wrong_or_missing_crs_can_be_stated():
    roads, schools, right = (
        gpd.read_file(ROADS),
        gpd.read_file(SCHOOLS),
        locate(ROADS, SCHOOLS).value,
    )
    wrong = {"crs": 3857, "allow_override": True}
    stated = locate(
        roads.set_crs(**wrong), schools.set_crs(**wrong), network_crs=32633, sites_crs="EPSG:32633"
    )
    assumed = locate(roads, schools.set_crs(None, allow_override=True))
    assert stated.value == assumed.value == pytest.approx(right)
    assert "UTM zone 33N" in message(assumed, "assumed-crs")


def test_a_network_far_outside_the_area_of_its_crs():
    far = frame([(9e5, -3e6), (9.01e5, -3e6)], crs=27700)
    assert "crs-area" in codes(locate(far, frame((9e5, -3e6), crs=27700)))


def test_far_sites_get_a_warning_or_are_left_out():
    places = frame((0, 10), (1000, 3000), name=["Near", "Far"])
    kept, dropped = locate(ROAD, places), locate(ROAD, places, max_snap=100)
    assert (kept.value, dropped.value) == near((500, 1000))
    assert "Far (3,000 m)" in message(kept, "far-sites")
    assert "Far (3,000 m)" in message(dropped, "sites-left-out")
    assert dropped.layer("snapped_sites").used.tolist() == [True, False]
    with refused("no usable site: the nearest is 10 m"):
        locate(ROAD, places, max_snap=5)


def test_a_site_with_no_location_is_named():
    result = locate(ROAD, frame((0, 0), None, name=["Here", "Lost"]))
    assert "row 1 (Lost)" in message(result, "no-location")


@pytest.mark.parametrize(
    ("options", "pattern"),
    [
        ({"tolerence": 1}, "Did you mean 'tolerance'"),
        ({"tolerance": -1}, "`tolerance` takes a number of metres from 0"),
        ({"tolerance": float("nan")}, "`tolerance` takes"),
        ({"components": "some"}, "one of largest, all"),
        ({"classes": "school", "sensitivity": "name"}, "such as school=3"),
        ({"exclude": [("zones.shp", "far")]}, "pairs of a layer and a number"),
        ({"bbox": "9,47,8,48"}, "west,south,east,north"),
        ({"alternatives": 2.5, "separation": 1}, "whole number"),
        ({"sensitivity": "a", "weight": "b"}, "`sensitivity` cannot be combined with `weight`"),
        (
            {"distance": "straight", "tree": "mst"},
            "`tree=.mst.` cannot be combined with `distance=.straight.`",
        ),
        (
            {"alternatives": 2, "facilities": 2, "separation": 1},
            "`alternatives` cannot be combined",
        ),
        ({"service": ROAD, "balance": 1, "distance": "downstream"}, "`service` cannot be combined"),
        ({"facilities": 2}, "`facilities` needs `separation`"),
        ({"balance": 0}, "`balance` needs `service`"),
        ({"objective": "service"}, "needs `service`"),
        ({"limits": "people=5"}, "needs `people`"),
        ({"limits": "noise=5"}, "some of clearance, people, service"),
        ({"trade": ("people", "people")}, "two of clearance, people, service"),
        ({"reverse": True}, "`reverse` needs `distance=.downstream.`"),
        ({"level": "layer"}, "`level` needs `node_crossings`"),
        ({"network_tags": "highway"}, "is for OpenStreetMap"),
        ({"sites_crs": "nonsense"}, "is not a CRS"),
    ],
)
def test_bad_options(options, pattern):
    with pytest.raises(OptionError, match=pattern):
        locate(ROAD, frame((0, 0)), **options)


@pytest.mark.parametrize(
    ("limit", "pattern"),
    [
        ("MOST_COORDINATES", "roads.shp is too large"),
        ("MOST_SITES", "more than 5 rows"),
        ("MOST_TABLE_BYTES", "unpacked"),
    ],
)
def test_limits(limit, pattern, monkeypatch):
    monkeypatch.setattr(limits, limit, 5)
    with refused(pattern):
        obnoxgeo.locate(ROADS, TOWNS)


def test_population_as_the_papers_weight_is_doubted():
    road, towns = frame([(0, 0), (900, 0)]), frame((0, 0), Population=[500], w=[2])
    assert "`sensitivity`" in message(locate(road, towns, weight="population"), "inverted-weight")
    assert "inverted-weight" not in codes(locate(road, towns, weight="w"))
