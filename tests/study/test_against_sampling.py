"""Every mode and constraint against dense sampling.

The sampled best is within a step or two of the true one, in metres, and all sensitivities are 1 or
more, so that also bounds the difference in value.
"""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import obnoxgeo

from ..cases import DATA, real_data
from ..support import frame, near
from .sampling import Sampled, towns

STEP = 2.0
MODES = ["network", "straight", "downstream"]
few = settings(max_examples=settings().max_examples // 8)


def scene(data, mode):
    lines, sites = data.draw(towns(river=mode == "downstream"))
    sampled = Sampled(lines, STEP, downstream=mode == "downstream")
    return lines, sites, sampled, sampled.values(sites, sites.s, straight=mode == "straight")


def value_round(sampled, values, point):
    """The best sample within a step or so of a point. Downstream, the value jumps at sites."""
    return values[shapely.distance(sampled.points, point) <= 2.5 * sampled.step].max()


@pytest.mark.parametrize("mode", MODES)
@few
@given(data=st.data())
def test_unconstrained(mode, data):
    lines, sites, sampled, values = scene(data, mode)
    result = obnoxgeo.locate(lines, sites, "s", distance=mode)
    assert result.value == near(values.max(), 2 * STEP)
    assert value_round(sampled, values, sampled.shapes(result.locations)[0]) == near(
        result.value, 2 * STEP
    )
    if mode == "straight":
        assert result.value >= values.max() - 0.01
        exact = (sites.distance(result.locations.geometry[0]) / sites.s).min()
        assert result.value == near(exact, 0.001)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("rule", ["within", "exclude", "setback", "candidates", "all"])
@settings(max_examples=settings().max_examples // 25)
@given(data=st.data())
def test_constraints(mode, rule, data):
    lines, sites, sampled, values = scene(data, mode)
    free = obnoxgeo.locate(lines, sites, "s", distance=mode).locations.geometry[0]
    area = frame(shapely.box(-90, -90, 550, 800).difference(free.buffer(70, quad_segs=2)))
    wall = shapely.LineString([(free.x - 50, free.y - 20), (free.x + 30, free.y + 60)])
    keep_out = frame(free.buffer(25, quad_segs=1), wall, (300, 400))
    rules = {
        "within": ({"within": area}, shapely.contains(sampled.shapes(area)[0], sampled.points)),
        "exclude": ({"exclude": [(keep_out, 60)]}, sampled.clear_of(keep_out, 60)),
        "setback": ({"setback": "b"}, sampled.clear_of(sites, 70 * sites.s.to_numpy())),
        "candidates": (
            {"candidates_where": "k % 3 > 0"},
            sampled.on_rows({k for k in lines.k if k % 3}, values),
        ),
    }
    chosen = list(rules.values()) if rule == "all" else [rules[rule]]
    options = {name: value for given_, _ in chosen for name, value in given_.items()}
    allowed = np.all([mask for _, mask in chosen], axis=0) & (values > 0)
    try:
        result = obnoxgeo.locate(lines, sites.assign(b=70 * sites.s), "s", distance=mode, **options)
    except obnoxgeo.InputError:
        assert allowed.sum() <= 2
        return
    point = result.locations.geometry[0]
    assert result.value >= values[allowed].max(initial=0) - 2 * STEP
    assert (
        result.value <= value_round(sampled, values, sampled.shapes(result.locations)[0]) + 2 * STEP
    )
    assert "within" not in options or area.contains(point).all()
    assert "exclude" not in options or keep_out.distance(point).min() >= 60
    assert "setback" not in options or (sites.distance(point) >= 70 * sites.s).all()
    assert "candidates_where" not in options or lines[lines.k % 3 > 0].distance(point).min() < 1e-3


@pytest.mark.parametrize("mode", MODES)
@few
@given(data=st.data())
def test_alternatives_and_near_optimal_stretches(mode, data):
    lines, sites, sampled, values = scene(data, mode)
    options = {"alternatives": 3, "separation": 200, "near_optimal": 30}
    result = obnoxgeo.locate(lines, sites, "s", distance=mode, **options)
    both_ways, apart = Sampled(lines, STEP), np.full(len(values), np.inf)
    order = [both_ways.nodes.index(node) for node in sampled.nodes]
    for value, point in zip(result.locations.value, sampled.shapes(result.locations), strict=True):
        assert apart[sampled.nearest(point)] >= 200 - 2 * STEP
        assert value >= values[apart > 200 + STEP].max(initial=0) - 3 * STEP
        assert value <= value_round(sampled, values, point) + 2 * STEP
        apart = np.minimum(apart, both_ways.along(point)[order])

    good = shapely.union_all(sampled.shapes(result.layer("near_optimal")))
    away, level = shapely.distance(sampled.points, good), 0.7 * result.value
    assert (away[values > level + 2 * STEP] < 2 * STEP).all()
    assert (away < 1e-3)[values < level - 2 * STEP].sum() <= len(result.layer("near_optimal")) * 2


@pytest.mark.parametrize("mode", ["network", "straight"])
@few
@given(data=st.data())
def test_polygon_and_line_sites(mode, data):
    lines, sites = data.draw(towns())
    fence = shapely.LineString([(-100, 130), (250, 170)])
    sites = frame(*shapely.buffer(sites.geometry, 45, quad_segs=2), fence, s=[*sites.s, 1.5])
    values = Sampled(lines, STEP).values(sites, sites.s, straight=mode == "straight")
    assert obnoxgeo.locate(lines, sites, "s", distance=mode).value == near(values.max(), 2 * STEP)


@pytest.mark.parametrize("mode", MODES)
@few
@given(data=st.data(), reach=st.sampled_from([20, 70, 160]))
def test_reach(mode, data, reach):
    lines, sites = data.draw(towns(river=mode == "downstream"))
    sites = frame(*sites.geometry, shapely.box(370, 380, 450, 470), s=[*sites.s, 1.2])
    sampled = Sampled(lines, STEP, downstream=mode == "downstream")
    low, high = (
        sampled.values(sites, sites.s, straight=mode == "straight", reach=each).max()
        for each in (reach + 0.5, reach - 0.5)  # a line may just graze the circle
    )
    value = obnoxgeo.locate(lines, sites, "s", distance=mode, reach=reach).value
    assert min(low, high) - 2 * STEP <= value <= max(low, high) + 2 * STEP


@pytest.mark.parametrize("mode", MODES)
@few
@given(data=st.data(), bearing=st.floats(0, 6.28), s=st.floats(15, 90))
def test_a_site_off_the_network(mode, data, bearing, s):
    lines, sites = data.draw(towns(river=mode == "downstream"))
    far = (300 + 7000 * np.cos(bearing), 450 + 7000 * np.sin(bearing))
    sites = frame(*sites.geometry, far, s=[*sites.s, s])
    sampled = Sampled(lines, STEP, downstream=mode == "downstream")
    values = sampled.values(sites, sites.s, straight=mode == "straight")
    if mode == "downstream":  # a line begins a hair below a site, even one at its source
        values[sampled.nearest(sampled.shapes(sites)[-1])] = 0
    result = obnoxgeo.locate(lines, sites, "s", distance=mode)
    assert result.value == near(values.max(), 2 * STEP)
    bands = result.layer("clearance")
    assert bands.length.sum() == near(lines.length.sum(), 0.01)


@few
@given(data=st.data())
def test_alternatives_apart_in_a_straight_line(data):
    lines, sites, sampled, values = scene(data, "network")
    options = {"alternatives": 3, "separation": 250, "separation_by": "straight"}
    found = obnoxgeo.locate(lines, sites, "s", **options).locations
    apart = np.full(len(values), np.inf)
    for value, point in zip(found.value, sampled.shapes(found), strict=True):
        assert apart[sampled.nearest(point)] >= 250 - STEP
        assert value >= values[apart > 250].max() - 2 * STEP
        apart = np.minimum(apart, shapely.distance(sampled.points, point))


@few
@given(data=st.data())
def test_clearance_bands(data):
    lines, sites, sampled, values = scene(data, "network")
    bands = obnoxgeo.locate(lines, sites, "s").layer("clearance")
    assert bands.length.sum() == near(lines.length.sum(), 0.01)
    for band, middle in zip(
        bands.itertuples(), sampled.shapes(bands.interpolate(0.5, normalized=True)), strict=True
    ):
        assert (
            band.min_value - 2 * STEP
            <= values[sampled.nearest(middle)]
            <= band.max_value + 2 * STEP
        )


@few
@given(data=st.data(), balance=st.sampled_from([0, 0.3, 0.7, 1]))
def test_balance_under_a_setback(data, balance):
    lines, sites, sampled, values = scene(data, "network")
    service = frame(*lines.interpolate(100).iloc[[0, 4, -1]], w=[1, 2, 1])
    reach = np.max(
        [w * sampled.along(s) for s, w in zip(sampled.shapes(service), service.w, strict=True)],
        axis=0,
    )
    cost = ((1 - balance) * reach - balance * values)[sampled.clear_of(sites, 100)]
    result = obnoxgeo.locate(
        lines, sites, "s", service=service, service_weight="w", balance=balance, setback=100
    )
    assert result.to_dict()["cost"] == near(cost.min(), 4 * STEP)
    assert sites.distance(result.locations.geometry[0]).min() >= 100


@pytest.mark.parametrize("mode", MODES)
@settings(max_examples=settings().max_examples // 20)
@given(data=st.data())
def test_two_facilities_under_a_setback(mode, data):
    lines, sites, sampled, values = scene(data, mode)
    options = {"distance": mode, "separation": 150, "setback": 20}
    result = obnoxgeo.locate(lines, sites, "s", facilities=2, **options)
    greedy = obnoxgeo.locate(lines, sites, "s", alternatives=2, **options)
    if len(greedy.locations) < 2:
        assert len(result.locations) >= 1
        return
    assert result.value >= greedy.locations.value.min() - 1e-6
    assert all(sites.distance(point).min() >= 20 for point in result.locations.geometry)
    both_ways, (first, second) = Sampled(lines, STEP), sampled.shapes(result.locations)
    assert both_ways.along(first)[both_ways.nearest(second)] >= 150 - 2 * STEP
    values = np.where(sampled.clear_of(sites, 20), values, -np.inf)
    order = [both_ways.nodes.index(node) for node in sampled.nodes]
    for k in np.argsort(-values)[:60:6]:
        partner = values[both_ways.along(sampled.points[k])[order] > 150 + STEP].max()
        assert min(values[k], partner) <= result.to_dict()["upper_bound"] + 2 * STEP


@real_data
def test_patapsco_downstream():
    path = DATA / "rivers/patapsco.gpkg"
    rivers, towns_ = gpd.read_file(path, layer="rivers"), gpd.read_file(path, layer="towns")
    towns_ = towns_[towns_.population > 0]
    sampled = Sampled(rivers, 25, downstream=True)
    values = sampled.values(towns_, towns_.population)
    result = obnoxgeo.locate(rivers, towns_, "population", distance="downstream", tolerance=0)
    assert result.value == pytest.approx(values.max(), rel=2e-3)
    assert sampled.points[values.argmax()].distance(sampled.shapes(result.locations)[0]) < 50


@real_data
def test_malta_straight():
    roads = gpd.read_file(DATA / "malta/gis.osm_roads_free_1.shp")
    table = pd.read_csv(DATA / "malta/malta_towns.csv")
    sites = gpd.GeoDataFrame(
        table, geometry=gpd.points_from_xy(table.longitude, table.latitude), crs=4326
    )
    result = obnoxgeo.locate(roads, sites, "population", distance="straight", components="all")
    crs = "+proj=aeqd +lon_0=14.4 +lat_0=35.9 +datum=WGS84"
    samples = shapely.get_coordinates(roads.to_crs(crs).segmentize(5))
    values = np.full(len(samples), np.inf)
    for site, people in zip(
        shapely.get_coordinates(sites.to_crs(crs).geometry), sites.population, strict=True
    ):
        values = np.minimum(values, np.hypot(*(samples - site).T) / people)
    assert values.max() * (1 - 1e-5) <= result.value <= values.max() * (1 + 1e-3)


@real_data
def test_swellendam_polygon_schools_with_a_setback():
    path = DATA / "swellendam/training_data.gpkg"
    roads, schools = gpd.read_file(path, layer="roads"), gpd.read_file(path, layer="schools")
    town = gpd.GeoDataFrame(geometry=[shapely.box(20.425, -34.045, 20.455, -34.015)], crs=4326)
    sampled = Sampled(roads, 5)
    inside = shapely.contains(sampled.shapes(town.segmentize(0.001))[0], sampled.points)
    values = sampled.values(schools, np.ones(len(schools)))
    found = []
    for setback in (0, 1650):
        result = obnoxgeo.locate(roads, schools, within=town, setback=setback, tolerance=0)
        assert result.value == near(values[inside & sampled.clear_of(schools, setback)].max(), 10)
        assert (
            shapely.distance(sampled.shapes(schools), sampled.shapes(result.locations)).min()
            >= setback
        )
        found.append(result.value)
    assert found[1] < found[0] - 10
