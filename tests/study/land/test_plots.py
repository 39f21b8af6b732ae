"""Plots against a plain overlay with shapely, and their gates against dense sampling."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import obnoxgeo
from obnoxgeo import locate

from ...cases import DATA, SAMPLE, real_data
from ...support import LOCAL, frame, message, near, place, refused
from ..sampling import Sampled, towns

FEET = "+proj=tmerc +lat_0=46 +lon_0=8 +k=0.9999 +datum=WGS84 +units=us-ft"
ROAD, WEST = frame([(0, 0), (3000, 0)]), frame((0, 0), name=["West"])


def parcels(seed):
    rng, box = np.random.default_rng(seed), shapely.box(-300, -300, 900, 1200)
    seeds = shapely.multipoints(rng.uniform((-300, -300), (900, 1200), (60, 2)))
    cells = shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=box))
    return frame(*shapely.intersection(cells, box)[rng.random(len(cells)) < 0.6])


@settings(max_examples=settings().max_examples // 4)
@given(
    data=st.data(),
    seed=st.integers(0, 999),
    crs=st.sampled_from([4326, FEET, 3857]),
    width=st.sampled_from([None, 45]),
    strip=st.booleans(),
)
def test_plots_agree_with_a_plain_overlay(data, seed, crs, width, strip):
    (lines, sites), land = data.draw(towns()), parcels(seed)
    stream, area = (
        shapely.LineString([(-300, 100), (400, 500), (900, 450)]),
        shapely.box(-250, -80, 700, 1050),
    )
    road = lines[lines.k % 4 > 0].union_all()
    forbidden = shapely.union_all([stream.buffer(25, 64), *sites.buffer(110, 64)])
    usable = np.array([road.buffer(40, 64)]) if strip else land.geometry.to_numpy()
    usable = shapely.intersection(shapely.difference(usable, forbidden), area)
    if width:
        usable = shapely.buffer(
            shapely.buffer(usable, -width / 2, quad_segs=64), width / 2, quad_segs=64
        )
    pieces = shapely.get_parts(usable)
    size, away = shapely.area(pieces) / 1e4, shapely.distance(pieces, road)

    study = {
        "network": {"source": lines.to_crs(crs), "candidates_where": "k % 4 > 0"},
        "sites": {"source": sites.to_crs(crs), "setback": 110},
        "exclude": {"source": frame(stream).to_crs(crs), "buffer": 25},
        "within": frame(area).to_crs(crs),
        "land": {
            "source": None if strip else land.to_crs(crs),
            "min_area": 1,
            "min_width": width,
            "access": 40,
        },
    }
    found = locate(study).layer("plots")
    found = found.to_crs(LOCAL)
    sure, maybe = (size > 1.02) & (away < 39.5), (size > 0.98) & (away < 40.5)
    assert sure.sum() <= len(found) <= maybe.sum()
    assert 0.99 * size[sure].sum() <= found.area_ha.sum() <= 1.01 * size[maybe].sum()
    assert found.area_ha.tolist() == pytest.approx((found.area / 1e4).tolist(), rel=1e-4)
    assert found.difference(shapely.union_all(pieces[maybe])).area.sum() < 0.005 * found.area.sum()
    assert found.air_dist_m.tolist() == near(found.distance(sites.union_all()).tolist(), 0.02)
    assert found.air_dist_m.min() > 109.9


@pytest.mark.parametrize("distance", ["network", "straight", "downstream"])
@settings(max_examples=settings().max_examples // 10)
@given(data=st.data(), seed=st.integers(0, 999))
def test_every_plot_has_its_best_gate(distance, data, seed):
    lines, sites = data.draw(towns(river=distance == "downstream"))
    sampled = Sampled(lines, 2, downstream=distance == "downstream")
    values = sampled.values(sites, sites.s, straight=distance == "straight")
    reached, land = sampled.points[values > 0], sampled.shapes(parcels(seed))
    assume(shapely.dwithin(reached[:, None], land, 57).any())
    result = locate(lines, sites, "s", distance=distance, land=parcels(seed), access=60)
    plots = result.layer("plots")
    away = shapely.distance(sampled.points[:, None], sampled.shapes(plots))
    for k, plot in enumerate(plots.itertuples()):
        low, high = (values[away[:, k] <= reach].max(initial=-np.inf) for reach in (57, 63))
        assert low - 4 <= np.nan_to_num(plot.value, nan=-np.inf) <= high + 4
    gated = plots.dropna(subset="value")
    gates = gpd.points_from_xy(gated.gate_lon, gated.gate_lat, crs=4326).to_crs(LOCAL)
    assert gated.distance(gpd.GeoSeries(gates)).max() < 60.01
    assert gated.value.diff().max() < 1e-4 or len(gated) == 1
    assert (plots.value[0], plots.area_ha[0]) == near(
        (result.value, result.locations.plot_ha[0]), 1e-4
    )


FIELDS = frame(
    shapely.box(2600, 20, 2900, 220),
    shapely.box(2600, -420, 2900, -20),
    shapely.box(1000, -300, 1300, 300),
    shapely.box(2000, 150, 2300, 450),
    shapely.box(100, 60, 300, 360),
    name=["North", "South", "Across", "Remote", "Closed"],
)


def test_alternatives_lie_on_different_plots():
    result = locate(ROAD, WEST, land=FIELDS, alternatives=9)
    assert result.locations.plot_ha.tolist() == near([12, 6, 18, 6])
    assert result.locations.value.tolist() == near([2997.98, 2997.98, 1400, 380], 0.01)
    assert "on another plot" in message(result, "fewer-alternatives")
    apart = locate(ROAD, WEST, land=FIELDS, alternatives=2, separation=600)
    assert apart.locations.value.tolist() == near([2997.98, 1400], 0.01)


def test_a_plot_with_no_allowed_gate_comes_last_and_says_why():
    ditch = {"name": "Ditch", "source": frame([(0, 0), (500, 0)]), "buffer": 10}
    plots = locate({"network": ROAD, "sites": WEST, "land": FIELDS, "exclude": ditch}).layer(
        "plots"
    )
    assert plots[["name", "row"]].to_numpy().tolist() == [
        ["South", "1"],
        ["North", "0"],
        ["Across", "2"],
        ["Closed", "4"],
    ]
    assert plots.no_gate.fillna("").tolist() == ["", "", "", "Keeping 10 m from Ditch"]


def test_a_road_deep_inside_a_plot_is_a_gate():
    lines = frame([(0, 0), (3000, 0)])
    land = frame(shapely.box(1000, -900, 9000, 900))
    plots = locate(lines, WEST, land=land).layer("plots")
    assert plots.value.tolist() == near([3000])


def test_what_each_rule_removes():
    study = {
        "network": ROAD,
        "sites": {"source": frame([(0, -999), (0, 999)]), "setback": 1100},
        "exclude": frame(shapely.box(900, -999, 1200, 999)),
        "land": {"source": FIELDS, "min_area": 7},
    }
    found = locate(study).to_dict()
    assert [list(rule.values())[1:5] for rule in found["rules"]] == [
        near([300, 300, 12, 12], 0.05),
        near([1100, 900, 12, 6], 0.05),
        near([2504, 1304, 12, 12], 0.1),
    ]
    assert (found["plots"], found["plots_ha"], found["allowed_m"]) == near((1, 12, 496), 0.1)


@pytest.mark.parametrize("key", ["land", "within"])
def test_a_point_among_the_areas_is_left_out_by_name(key):
    areas = frame(shapely.box(100, -50, 400, 50), (900, 0), name=["Works", "Brewery"])
    result = locate(frame([(0, 0), (1000, 0)]), frame((0, 0)), **{key: areas})
    assert result.value == pytest.approx(500 if key == "land" else 400, abs=0.01)
    assert "Brewery" in message(result, "not-areas")


def test_invalid_polygons_are_repaired_and_counted():
    bow_tie = shapely.Polygon([(1000, -200), (1400, 200), (1400, -200), (1000, 200)])
    twice = shapely.MultiPolygon([shapely.box(2000, 0, 2300, 100), shapely.box(2200, 0, 2500, 100)])
    result = locate(ROAD, WEST, land=frame(bow_tie, twice))
    assert result.layer("plots").area_ha.tolist() == near([5, 4, 4])
    assert "invalid polygons of 2 rows" in message(result, "polygons-repaired")


def test_plots_are_a_rule_for_every_question():
    options = {"land": FIELDS, "min_area": 15}
    assert place(locate(ROAD, WEST, **options, solver="path")) == near((1400, 0))
    assert locate(
        ROAD, WEST, **options, facilities=2, separation=300
    ).locations.plot_ha.tolist() == near([18, 18])
    assert obnoxgeo.robustness(ROAD, WEST, **options, scenarios=2).value == near(1400)
    scored = obnoxgeo.score(ROAD, WEST, **options, at=frame((1100, 0), (2800, 0))).locations
    assert scored.plot_ha.fillna(0).tolist() == near([18, 18, 0])
    assert scored.breaks[2] == "Keeping within 100 m of a plot of 15 ha"
    homes = {"people": frame((1100, 0), (2800, 0), n=[3, 40]), "people_field": "n", "radius": 600}
    plots = locate(ROAD, WEST, land=FIELDS, **homes, objective="people").layer("plots")
    assert plots.people.tolist() == [0, 3, 40, 40]
    assert plots.value[0] == near(380)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"min_area": 20}, "the largest piece has 18 ha. Lower `min_area`"),
        ({"min_width": 350}, "Lower `min_width`"),
        ({"setback": 2800, "min_area": 5}, "Relax this rule, without which .* The setback"),
        ({"land": FIELDS[3:4]}, "within 100 m of"),
        ({"land": ROAD}, "land must be polygons"),
        ({"land": SAMPLE / "heights.tif"}, "is a raster, and the land must be features"),
    ],
)
def test_when_there_is_no_plot(options, said):
    with refused(said):
        locate(ROAD, WEST, **{"land": FIELDS, **options})


def test_plots_are_written(tmp_path):
    result = locate(SAMPLE / "study.toml")
    result.to_file(tmp_path / "a.gpkg")
    result.to_file(tmp_path / "a.shp", layer="plots")
    for written in (
        gpd.read_file(tmp_path / "a.gpkg", layer="plots"),
        gpd.read_file(tmp_path / "a.shp"),
    ):
        assert written.is_valid.all()
        assert written.area_ha.sum() == pytest.approx(result.to_dict()["plots_ha"])
        assert written.geometry[0].distance(result.locations.geometry[0]) < 100.01


@real_data
def test_baltimore(monkeypatch):
    monkeypatch.chdir(DATA / "baltimore")
    options = {"setback": 1000, "exclude": [("parks.gpkg", 200)], "min_area": 10, "tolerance": 0}
    result = locate(
        "streets.gpkg", "schools.gpkg", land="zoning.gpkg|subset=zoning = 'I-2'", **options
    )
    areas = result.layer("plots").area_ha
    assert (len(areas), areas.sum(), areas.max()) == pytest.approx((8, 312.5, 83.1), rel=0.003)


def test_the_summary_counts_the_plots_that_have_a_gate():
    road, site = frame([(0, 0), (1000, 0)]), frame((0, 0), name=["West"])
    land = frame(shapely.box(100, 10, 200, 110), shapely.box(700, 10, 900, 110))
    said = str(locate(road, site, land=land, access=20, service=site, serve_within=500))
    assert "2 plots, with 3 ha of the 3 that it began with; an allowed gate leads to 1," in said
    assert "whose border is 100 m from West" in said


def test_a_strip_that_is_narrower_than_a_plot():
    streets, site = frame([(0, 0), (900, 0), (900, 150), (0, 150)]), frame((0, 0))
    assert "Raise `access`" in message(locate(streets, site, min_width=250), "narrow-strip")
    with refused("There is no plot.* Raise `access`"):
        locate(streets, site, min_width=400)
    with refused("Even with no rule, the largest piece has .* Lower `min_area`"):
        locate(streets, site, min_area=400, setback=100)
