"""Footprints against a plain bisection over shapely overlays, and beside other features."""

from itertools import combinations

import numpy as np
import pyogrio
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from shapely import box

from obnoxgeo import InputError, locate, robustness, score

from ...cases import DATA, real_data
from ...support import codes, frame, message, near, raster, refused
from ..sampling import towns


def highest_level(parcels, roads, gates, sites, r, hectares, width, access):
    """Widen every circle until no connected core, grown again, has the area beside a gate."""
    land = shapely.difference(np.array(parcels), roads.buffer(5))

    def fits(level):
        circles = shapely.union_all(shapely.buffer(np.array(sites), level * r, quad_segs=96))
        cores = shapely.get_parts(
            shapely.buffer(shapely.difference(land, circles), -width / 2, quad_segs=32)
        )
        pieces = shapely.buffer(cores, width / 2, quad_segs=32)
        return (
            (shapely.area(pieces) >= 1e4 * hectares) & shapely.dwithin(pieces, gates, access)
        ).any()

    low, high = 0, 3000
    for _ in range(18):
        middle = (low + high) / 2
        low, high = (middle, high) if fits(middle) else (low, middle)
    return low


@st.composite
def maps(draw):
    lines, sites = draw(towns())
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    if draw(st.booleans()):
        sites.geometry = sites.buffer(25, cap_style="square")
    spots = shapely.multipoints(rng.uniform(-100, 1000, (7, 2)))
    parcels = shapely.get_parts(
        shapely.voronoi_polygons(spots, extend_to=box(-200, -200, 800, 1100))
    )
    parcels = shapely.intersection(parcels, box(-200, -200, 800, 1100))
    parcels = parcels[shapely.area(parcels) > 0][: draw(st.sampled_from([0, 4, 7]))]
    land = {
        "footprint": draw(st.sampled_from([0.3, 1, 2.5])),
        "min_width": draw(st.sampled_from([20, 50, 90])),
        "access": draw(st.sampled_from([15, 100])),
    }
    return lines, sites, list(parcels), land, draw(st.sampled_from([None, "k % 3 = 0"]))


@settings(max_examples=settings().max_examples // 4)
@given(maps())
def test_against_a_plain_bisection(drawn):
    lines, sites, parcels, land, where = drawn
    options = {**land, "land": frame(*parcels) if parcels else None, "candidates_where": where}
    try:
        result = locate(lines, sites, "s", distance="straight", alternatives=2, **options)
    except InputError as error:
        assume("plot" not in str(error))
        raise
    roads, usable = lines.union_all(), (lines[lines.k % 3 == 0] if where else lines).union_all()
    gates, ground = usable.difference(sites.union_all()), parcels or [box(-2e3, -2e3, 3e3, 3e3)]
    best = highest_level(ground, roads, gates, sites.geometry, sites.s, *land.values())
    assert result.value == pytest.approx(best, rel=1e-3, abs=0.05)

    fences = result.layer("footprints")
    for fence, row in zip(fences.geometry, result.locations.itertuples(), strict=True):
        circle = np.pi * land["min_width"] ** 2 / 4e4  # nothing smaller is so wide
        assert land["footprint"] <= fence.area / 1e4 <= 1.03 * max(land["footprint"], circle)
        assert (sites.distance(fence) / sites.s).min() == near(row.value, 0.002)
        assert sites.distance(fence).min() == near(row.fence_dist_m, 0.002)
        assert fence.distance(row.geometry) <= land["access"] + 0.1
        assert fence.distance(roads) > 4.9
        assert any(each.buffer(0.01).covers(fence) for each in ground)
        core = fence.buffer(0.3 - land["min_width"] / 2)
        assert core.geom_type == "Polygon"
        assert core.buffer(land["min_width"] / 2).covers(fence)
    assert all(a.intersection(b).area == 0 for a, b in combinations(fences.geometry, 2))
    assert result.layer("plots").value[0] == pytest.approx(result.value, rel=1e-3)

    again = score(lines, sites, "s", distance="straight", at=fences[["geometry"]], **options)
    assert again.locations.allowed.all()
    assert sorted(again.locations.value[1:]) == pytest.approx(
        sorted(result.locations.value), rel=1e-3, abs=0.05
    )


ROAD, TOWN = frame([(0, 0), (4000, 0)]), frame((0, 0), name=["Ash"])
FIELD = frame(box(3000, 10, 4000, 110), name=["Long Field"])
FENCED = {"distance": "straight", "land": FIELD, "footprint": 2, "min_width": 0}


def fences(result):
    return result.layer("footprints").geometry


def test_facilities_on_one_plot_each_get_their_own_ground():
    result = locate(ROAD, TOWN, **FENCED, facilities=3, separation=10)
    assert result.locations.value.tolist() == pytest.approx([3800, 3600, 3400], rel=2e-3)
    assert fences(result).union_all().area == near(fences(result).area.sum(), 0.01)
    assert not result.to_dict()["optimal"]
    assert "shared-plot" not in codes(result)
    crowded = locate(ROAD, TOWN, **FENCED, facilities=6, separation=10)
    assert len(crowded.locations) == 4
    assert "fewer-facilities" in codes(crowded)
    apart = locate(ROAD, TOWN, **FENCED, facilities=2, separation=600)
    assert apart.to_dict()["optimal"]
    assert apart.value == pytest.approx(3499.5, rel=1e-3)


def test_a_plot_is_not_credited_with_the_ground_across_the_road():
    land = frame(box(3000, 10, 4000, 110), box(3850, -400, 3950, -10), name=["North", "South"])
    options = {**FENCED, "land": land}
    plots = locate(ROAD, TOWN, **options).layer("plots")
    assert plots.name.tolist() == ["South", "North"]
    assert plots.value[1] == pytest.approx(3800, rel=1e-3)
    offered = frame(box(3000, 0, 3500, 200), box(3900, 0, 4000, 200), name=["West", "Small"])
    scored = score(ROAD, TOWN, **options, at=offered)
    assert scored.locations.name.tolist() == ["optimum", "West", "Small"]
    assert scored.locations.value[1] == pytest.approx(3300, rel=1e-3)
    assert scored.locations.breaks[2] == "Having room on a plot"
    assert offered.geometry[0].buffer(0.01).covers(fences(scored)[1])
    assert len(fences(scored)) == 2


def test_the_fence_is_a_measure_like_any_other():
    depot = frame((3000, 0))
    limited = locate(
        ROAD, TOWN, **FENCED, service=depot, objective="service", limits={"clearance": 3500}
    )
    assert limited.value >= 3500
    assert limited.locations.service[0] == near(500 - np.sqrt(100**2 - 10**2), 3)
    swept = locate(ROAD, TOWN, **FENCED, service=depot, trade=("clearance", "service"), sweep=4)
    curve = swept.layer("tradeoff")
    assert (curve[["value", "service"]].diff()[1:] > 0).all(axis=None)
    assert curve.value.iloc[-1] == pytest.approx(swept.value, rel=1e-3)
    good = locate(ROAD, TOWN, **FENCED, near_optimal=10).layer("near_optimal")
    assert good.total_bounds[[0, 2]] == near([0.9 * 3800 - 99.5, 4000], 3)
    steady = robustness(ROAD, TOWN, **FENCED, scenarios=4)
    assert steady.to_dict()["loss_max_pct"] == near(0, 0.1)


def test_with_other_distances_the_value_stays_the_gates():
    result = locate(ROAD, TOWN, **{**FENCED, "distance": "network"})
    assert result.value == near(4000)
    assert result.locations.fence_dist_m[0] == pytest.approx(3800, rel=1e-3)


@pytest.mark.parametrize("grid", [False, True])
def test_people_near_the_fence_may_pass_a_cap_that_the_gate_keeps(grid, tmp_path):
    homes = {"people": frame((3900, 560), (100, 0), n=[80, 1]), "people_field": "n"}
    if grid:
        homes = {"people": raster(tmp_path / "a.tif", [[80.0]], (3895, 565, 10))}
    result = locate(ROAD, TOWN, **FENCED, **homes, radius=500, most_people=50)
    assert result.locations.people[0] == 0
    assert result.locations.fence_people[0] == near(80)
    assert [each.serious for each in result.warnings if each.code == "fence-over-cap"] == [True]


def test_with_no_sites_the_footprint_lies_by_the_gate():
    homes = {"people": frame((0, 0), n=[5]), "people_field": "n", "radius": 100}
    result = locate(ROAD, **homes, objective="people", footprint=1)
    gate, fence = result.locations.geometry[0], fences(result)[0]
    assert 1 <= fence.area / 1e4 <= 1.03
    assert shapely.hausdorff_distance(gate, fence) < 130


def test_a_core_that_joins_up_suddenly_still_gives_the_area_asked_for():
    hook = box(1000, 10, 1060, 200) | box(1000, 140, 1130, 200) | box(1070, -900, 1130, 200)
    homes = {"people": frame((4000, 0), n=[5]), "people_field": "n", "radius": 100}
    land = {"source": frame(hook), "footprint": 1.7, "min_width": 40, "road_width": 0, "access": 15}
    scored = score(
        {"network": ROAD, "land": land}, **homes, objective="people", at=frame((1020, 0))
    )
    assert 1.7 <= scored.locations.footprint_ha[1] <= 1.03 * 1.7


def test_a_tunnel_does_not_cut_the_land():
    options = {"distance": "straight", "land": frame(box(3000, -60, 3400, 60)), "footprint": 3}
    lines = [[(0, 0), (2950, 0)], [(2950, 0), (4000, 0)]]
    assert locate(frame(*lines, tunnel=["F", "T"]), TOWN, **options).value > 3000
    with refused("no plot"):
        locate(frame(*lines, tunnel=["F", "F"]), TOWN, **options)


def test_overlapping_parcels_count_once_and_are_one_option():
    land = frame(box(3000, 10, 3400, 210), box(3200, 10, 3600, 210), box(1000, 10, 1400, 210))
    result = locate(ROAD, TOWN, land=land, min_area=5, alternatives=3)
    found = result.to_dict()
    assert (found["plots"], found["plots_ha"], found["land_ha"]) == near((3, 20, 20))
    assert result.locations.value.round(-2).tolist() == [3700, 1500]
    assert "4 ha" in message(result, "overlapping-land")


def test_no_plot_names_merge_only_where_that_would_help():
    study = {"network": ROAD, "sites": TOWN}
    halves = frame(box(3000, 10, 3300, 210), box(3300.02, 10, 3600, 210))
    with refused("merge"):
        locate({**study, "land": {"source": halves, "min_area": 10}})
    with pytest.raises(InputError) as error:
        locate({**study, "land": {"source": halves, "min_area": 20}})
    assert "merge" not in str(error.value)


def test_the_table_of_rules_adds_up():
    land, zone = frame(box(1000, 10, 4000, 210)), frame(box(1100, 0, 3000, 300))
    found = locate(ROAD, TOWN, land=land, min_area=5, exclude=[(zone, 0)], setback=3100).to_dict()
    assert all(e["land_after_ha"] <= e["land_ha"] + 1e-6 for e in found["rules"])
    removed = sum(e["land_after_ha"] for e in found["rules"])
    assert found["land_ha"] - removed == near(found["plots_ha"])


def test_a_towns_buffers_are_dissolved_exactly():
    rng = np.random.default_rng(0)
    homes = frame(*shapely.points(rng.normal((1500, 0), 300, (3000, 2))))
    land = box(0, -2000, 4000, 2000)
    found = locate(ROAD, homes, setback=200, land=frame(land)).to_dict()["rules"][0]
    assert found["land_ha"] == pytest.approx(
        (homes.buffer(200).union_all() & land).area / 1e4, 3e-3
    )


def test_a_shapefile_shortens_the_long_names(tmp_path):
    locate(ROAD, TOWN, **FENCED).to_file(tmp_path / "a.shp", layer="footprints")
    assert {"footprint", "fence_dist"} <= set(pyogrio.read_info(tmp_path / "a.shp")["fields"])


@real_data
def test_baltimore():
    folder = DATA / "baltimore"
    land = {"source": folder / "zoning.gpkg", "where": "zoning = 'I-2'", "min_width": 100}
    study = {"network": folder / "streets.gpkg", "sites": folder / "schools.gpkg", "land": land}
    result = locate(study, distance="straight", tolerance=0, footprint=5)
    assert result.value == pytest.approx(1942.5, rel=1e-3)
