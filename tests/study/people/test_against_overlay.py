"""Counts, caps and the fewest people, against shapely's overlay at closely spaced points."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import obnoxgeo
from obnoxgeo import locate

from ...cases import DATA, real_data
from ...support import LOCAL, frame, raster
from ..sampling import Sampled, towns

RADIUS, STEP = 220, 8.0
few = settings(max_examples=settings().max_examples // 20)


def census(seed, kind):
    """Areas of very different densities, a third of them empty; or their people as points."""
    rng = np.random.default_rng(seed)
    box = shapely.box(-600, -600, 1300, 1600)
    seeds = shapely.multipoints(rng.uniform((-300, -300), (900, 1200), (50, 2)))
    areas = shapely.intersection(
        shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=box)), box
    )
    areas[0] = areas[0].difference(areas[0].centroid.buffer(20, quad_segs=40))
    people = np.round(rng.lognormal(4, 1.5, len(areas))) * (rng.random(len(areas)) > 0.3)
    return frame(*(shapely.centroid(areas) if kind == "points" else areas), n=people)


def overlay(people, points):
    shapes, points = people.geometry.to_numpy(), np.asarray(points)
    if not shapely.area(shapes).any():
        return (shapely.distance(points[:, None], shapes) <= RADIUS) @ people.n.to_numpy()
    circles = shapely.buffer(points, RADIUS, quad_segs=64)
    k, shape = shapely.STRtree(shapes).query(circles, "intersects")
    share = shapely.area(shapely.intersection(circles[k], shapes[shape])) / shapely.area(
        shapes[shape]
    )
    return np.bincount(k, share * people.n.to_numpy()[shape], len(points))


def close(count):
    return pytest.approx(count, rel=0.002, abs=0.01)


@pytest.mark.parametrize("kind", ["areas", "points"])
@few
@given(data=st.data(), seed=st.integers(0, 999), crs=st.sampled_from([LOCAL, 4326, 3857]))
def test_no_point_has_fewer(kind, data, seed, crs):
    lines, people = data.draw(towns())[0], census(seed, kind)
    options = {"people_field": "n", "radius": RADIUS, "objective": "people"}
    found = locate(lines, people=people.to_crs(crs), **options).locations
    samples = shapely.points(shapely.get_coordinates(lines.segmentize(STEP)))
    assert found.people[0] == close(overlay(people, found.geometry)[0])
    assert found.people[0] <= 1.011 * overlay(people, samples).min() + 0.02


@pytest.mark.parametrize("distance", ["network", "straight", "downstream"])
@pytest.mark.parametrize("kind", ["areas", "points"])
@settings(max_examples=settings().max_examples // 33)
@given(data=st.data(), seed=st.integers(0, 999))
def test_a_cap(distance, kind, data, seed):
    (lines, sites), people = data.draw(towns(river=distance == "downstream")), census(seed, kind)
    sampled = Sampled(lines, STEP, downstream=distance == "downstream")
    values = sampled.values(sites, sites.s, straight=distance == "straight")
    counts = overlay(people, gpd.GeoSeries(sampled.points, crs=sampled.crs).to_crs(LOCAL))
    most = np.median(counts[values > 0]) + 0.5
    options = {"people": people, "people_field": "n", "radius": RADIUS, "most_people": most}
    result = locate(lines, sites, "s", distance=distance, **options)
    assert overlay(people, result.locations.geometry)[0] <= 1.02 * most
    assert result.value >= values[counts <= 0.98 * most].max(initial=0) - 2 * STEP
    removed = result.to_dict()["rules"][0]["road_m"] / lines.length.sum()
    assert removed == pytest.approx((counts > most).mean(), abs=0.03)


@few
@given(data=st.data(), seed=st.integers(0, 999))
def test_cutting_the_areas_changes_nothing(data, seed):
    lines, people = data.draw(towns())[0], census(seed, "areas")
    x, y = np.mgrid[-600:1300:130, -600:1600:170].reshape(2, -1)
    cut = people.assign(whole=people.area).overlay(frame(*shapely.box(x, y, x + 130, y + 170)))
    cut["n"] *= cut.area / cut.whole
    options = {"people_field": "n", "radius": RADIUS, "objective": "people"}
    first, second = (
        locate(lines, people=each, **options).locations.people[0] for each in (people, cut)
    )
    assert second == pytest.approx(first, rel=0.011, abs=0.02)


@pytest.mark.parametrize("density", [False, True])
@pytest.mark.parametrize(
    ("crs", "transform"),
    [(LOCAL, (-700, 900, 90)), (4326, (8.99, 47.008, 0.001)), (3857, (1_000_900, 5_943_400, 140))],
)
def test_a_raster_counts_as_its_cells_do(crs, transform, density, tmp_path):
    values = np.random.default_rng(1).integers(0, 500, (20, 22)).astype("float32")
    values[8:10, 9] = -9999
    (west, north, size), (row, column) = transform, np.nonzero(values >= 0)
    x, y = west + column * size, north - row * size
    cells = frame(*shapely.box(x, y - size, x + size, y), crs=crs, n=values[row, column]).to_crs(
        LOCAL
    )
    cells["n"] *= cells.area / 1e6 if density else 1
    source = raster(tmp_path / "a.tif", values, transform, crs, nodata=-9999)
    study = {"network": frame([(0, 0), (400, 100)]), "sites": frame((0, 0))}
    study["people"] = {"source": source, "radius": RADIUS, "density": density}
    found = obnoxgeo.score(study, at=frame((0, 0), (100, 25), (200, 50))).locations
    assert found.people.tolist() == close(overlay(cells, found.geometry).tolist())


@real_data
@pytest.mark.parametrize(
    "people",
    [{"source": "census2021_1km.gpkg", "field": "T"}, {"source": "population2021_1km.tif"}],
    ids=["polygons", "raster"],
)
def test_malta(people, monkeypatch):
    monkeypatch.chdir(DATA / "malta")
    roads = obnoxgeo.build_network("gis.osm_roads_free_1.shp", tolerance=0)
    groups = ["Y_LT15"] if "field" in people else []
    study = {
        "network": roads,
        "sites": "malta_towns.csv",
        "people": {**people, "radius": 5000, "groups": groups},
    }
    nearby = locate(study).to_dict()["nearby"]
    assert nearby["people"] == close(9241)
    assert [group["people"] for group in nearby["groups"].values()] == close(
        [1451] if groups else []
    )
    assert locate(study, objective="people").locations.people[0] == close(6746)
    assert locate(study, most_people=8000).value == close(6697)


@real_data
def test_baltimore(monkeypatch):
    monkeypatch.chdir(DATA / "baltimore")
    options = {"people_field": "pop20", "radius": 1600, "objective": "people", "tolerance": 0}
    zone = "zoning.gpkg|subset=zoning = 'I-2'"
    result = locate("streets.gpkg", people="blocks.gpkg", within=zone, **options)
    assert result.locations.people[0] == pytest.approx(251, abs=1)


@real_data
def test_all_of_sao_miguel_in_degrees():
    road = frame([(-25.5, 37.8), (-25.49, 37.8)], crs=4326)
    counts = DATA / "sao_miguel/gpw_v411_2020_count_2020.tif"
    result = locate(road, people=counts, radius=60_000, objective="people")
    assert result.locations.people[0] == pytest.approx(145_603, abs=1)


@pytest.mark.parametrize("rough", [0, 0.004, 0.3])
@settings(max_examples=settings().max_examples // 50)
@given(data=st.data(), seed=st.integers(0, 999))
def test_an_even_grid_of_fine_cells(rough, data, seed, tmp_path_factory):
    """It has one hollow, which bounds from the density round about must not pass over."""
    lines, rng = data.draw(towns())[0], np.random.default_rng(seed)
    values = (1 + rough * rng.random((110, 100))).astype("float32")
    row, column = rng.integers(30, 70, 2)
    values[row : row + 5, column : column + 5] = 0
    source = raster(tmp_path_factory.mktemp("even") / "a.tif", values, (-700, 1500, 20))
    x, y = np.meshgrid(-700 + 20 * np.arange(100), 1500 - 20 * np.arange(110))
    cells = frame(*shapely.box(x, y - 20, x + 20, y).ravel(), n=values.ravel())
    counts = overlay(cells, shapely.points(shapely.get_coordinates(lines.segmentize(90))))
    found = locate(lines, people=source, radius=RADIUS, objective="people").locations
    assert found.people[0] == close(overlay(cells, found.geometry)[0])
    assert found.people[0] <= 1.011 * counts.min()
    most = 1.02 * counts.min()
    capped = locate(lines, frame((0, 0)), people=source, radius=RADIUS, most_people=most)
    assert overlay(cells, capped.locations.geometry)[0] <= 1.02 * most


def test_the_leading_plots_are_searched_in_full_and_the_rest_counted_truly(monkeypatch):
    lines = frame(*([(0, y), (900, y)] for y in range(0, 1200, 300)), [(0, 0), (0, 900)])
    x, y = np.mgrid[0:900:150, 10:1000:300].reshape(2, -1)
    people, land = census(3, "areas"), frame(*shapely.box(x, y, x + 140, y + 90))
    options = {"people_field": "n", "radius": RADIUS, "objective": "people", "land": land}
    whole = locate(lines, people=people, **options).layer("plots")
    for module in ("people", "objective"):
        monkeypatch.setattr(f"obnoxgeo.study.measures.{module}.LEADING", 5)
    plots = locate(lines, people=people, **options).layer("plots")
    assert plots.people[:5].tolist() == pytest.approx(
        whole.people[:5].tolist(), rel=0.011, abs=0.02
    )
    gates = gpd.GeoSeries.from_xy(plots.gate_lon, plots.gate_lat, crs=4326).to_crs(LOCAL)
    assert plots.people.tolist() == close(overlay(people, gates).tolist())
    assert plots.people.tolist() != whole.people.tolist()
