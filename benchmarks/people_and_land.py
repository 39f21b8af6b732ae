"""Census blocks, people and plots: on Baltimore, on Aachen and on generated data."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pyogrio
import rasterio
import shapely

from obnoxgeo import locate

from . import generate
from .measure import agree, at_most, faster, in_turns, memory, timed
from .processes import run_job

AACHEN = """
[network]
source = '{0}/aachenRoads.shp'
[[sites]]
source = '{0}/Natura2000_aachenClipped.shp'
[[exclude]]
source = '{0}/elevation.tif'
slope_above = 5
[[exclude]]
source = '{0}/clc-aachen_clipped.tif'
codes = [1, 2, 23, 24, 25]
[[exclude]]
source = '{0}/Natura2000_aachenClipped.shp'
buffer = 300
[people]
source = '{0}/census2021_1km.gpkg'
field = "T"
radius = 3000
[land]
min_area = 10
"""


def baltimore(data: Path) -> Iterator[list[str]]:
    streets, schools, blocks = (
        data / f"baltimore/{n}.gpkg" for n in ("streets", "schools", "blocks")
    )
    schools_alone, beside = partial(locate, streets, schools), "streets and schools"
    targets: dict[Any, float] = {"network": 2.5, "straight": 5}
    for distance, most in targets.items():
        plain, seconds = in_turns(
            schools_alone, partial(locate, streets, blocks, "pop20", distance=distance)
        )
        yield at_most(
            f"Baltimore's blocks as sites, {distance} distance", seconds, beside, plain, most
        )
    fewest = partial(locate, people=blocks, people_field="pop20", radius=1600, objective="people")
    seconds, result = timed(partial(fewest, streets), 3)
    work = "the fewest people on Baltimore's streets"
    yield at_most(work, seconds, beside, plain, 8)

    land = {"source": data / "baltimore/zoning.gpkg", "where": "zoning = 'I-2'", "min_width": 100}
    study = {"network": streets, "sites": schools, "land": land, "distance": "straight"}
    fenced = partial(locate, study, tolerance=0, footprint=5)
    alone, fence = in_turns(schools_alone, fenced, turns=3)
    agree(fenced().value, 1942.5, 1e-3)
    yield at_most("a footprint of 5 ha in Baltimore's zoning", fence, beside, alone, 5)

    lines, areas = (geopandas.read_file(each).to_crs(26985) for each in (streets, blocks))
    points = int(lines.length.sum() / 50)
    sample = lines.sample(200, random_state=1).interpolate(0.5, normalized=True).to_numpy()
    each = timed(lambda: _overlay(areas, sample, 1600), 1)[0] / len(sample)
    at_optimum = _overlay(areas, result.locations.to_crs(26985).geometry.to_numpy(), 1600)[0]
    agree(result.locations.people[0] + 50, at_optimum + 50, 0.02)  # 2%, or one person
    theirs = f"a shapely overlay every 50 m (200 of {points:,} points timed)"
    yield faster("the fewest people again", seconds, theirs, each * points, 20)


def _overlay(areas: geopandas.GeoDataFrame, points: np.ndarray, radius: float) -> np.ndarray:
    circles, shapes = shapely.buffer(points, radius, quad_segs=16), areas.geometry.to_numpy()
    circle, area = areas.sindex.query(circles, predicate="intersects")
    shapely.prepare(circles)
    share, cut = np.ones(len(area)), ~shapely.contains(circles[circle], shapes[area])
    inside = shapely.intersection(circles[circle[cut]], shapes[area[cut]])
    share[cut] = shapely.area(inside) / shapely.area(shapes[area[cut]])
    return np.bincount(circle, share * areas.pop20.to_numpy()[area], len(points))


def aachen(data: Path) -> Iterator[list[str]]:
    folder = data / "aachen"
    reserves = geopandas.read_file(folder / "Natura2000_aachenClipped.shp").representative_point()
    plain = timed(lambda: locate(folder / "aachenRoads.shp", reserves))[0]
    with tempfile.TemporaryDirectory() as scratch:
        (study := Path(scratch, "study.toml")).write_text(AACHEN.format(folder), encoding="utf-8")
        seconds = timed(lambda: locate(study).layer("plots"), 1)[0]
        peak = run_job(study, "-o", f"{scratch}/out.gpkg")[1]
    work = "Aachen: slope, land cover, reserves, people and plots of 10 ha"
    yield at_most(work, seconds, "its roads, and a point a reserve", plain, 40)
    yield memory("its peak memory", peak, 2)


def generated() -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        generate.roads(roads := Path(folder, "roads.gpkg"), 10**5, 300)
        west, south, east, north = pyogrio.read_info(roads, "roads")["total_bounds"]

        def with_parcels(count: int, **more: Any) -> float:
            side = round(count**0.5)
            x, y = np.meshgrid(*(np.linspace(*e, side + 1) for e in ((west, east), (south, north))))
            boxes = shapely.box(x[:-1, :-1], y[:-1, :-1], x[1:, 1:], y[1:, 1:]).ravel()
            land = geopandas.GeoSeries(boxes, crs=32633)
            layer = "footprints" if more else "plots"
            return timed(
                lambda: locate(roads, roads, setback=300, land=land, **more).layer(layer), 1
            )[0]

        small = with_parcels(10_000)
        yield at_most("100,000 parcels", with_parcels(100_000), "10,000 parcels", small, 13)
        small, large = (with_parcels(n, distance="straight", footprint=0.2) for n in (10**4, 10**5))
        yield at_most("a footprint among 100,000 parcels", large, "10,000 parcels", small, 13)

        side, grid = 3163, Path(folder, "people.tif")
        cell = (east - west + 4000) / side
        wave = np.sin(np.arange(side) * cell / 2500)  # towns and open country
        people = np.random.default_rng(1).lognormal(2 * np.outer(wave, wave) - 4, 1)
        affine = rasterio.Affine(cell, 0, west - 2000, 0, -cell, north + 2000)
        with rasterio.open(
            grid, "w", "GTiff", side, side, 1, "EPSG:32633", affine, "float32"
        ) as to:
            to.write(people[None].astype("float32"))
        peak = run_job(roads, "--people", grid, "--radius", 1600, "--objective", "people")[1]
        yield memory("the fewest people in a grid of 10⁷ cells: peak memory", peak, 2)
