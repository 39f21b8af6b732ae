"""Ordinary studies of a county whose cost could grow out of hand, by processor time."""

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import rasterio
import shapely
from rasterio.enums import Resampling

from obnoxgeo import locate, score

from .measure import at_most, memory
from .processes import run_job

HOUSES = "houses.gpkg"

Study = tuple[str, Callable[[], Any], int]
"""What it is, how to run it, and the most plain runs that it should take."""


def in_baltimore(data: Path, scratch: Path) -> Iterator[Study]:
    streets, schools, blocks, zoning = (
        data / f"baltimore/{name}.gpkg" for name in ("streets", "schools", "blocks", "zoning")
    )
    _houses(blocks, 100_000).to_file(houses := scratch / HOUSES)
    homes = partial(locate, streets, houses)
    yield (
        "100,000 outlines with a setback of 300 m, and zoning",
        partial(homes, setback=300, land=zoning),
        15,
    )
    yield "the same outlines with a reach of 300 m", partial(homes, reach=300), 15

    fewest: Any = {"objective": "people", "radius": 1600}
    ranked = partial(locate, streets, people=blocks, people_field="pop20", land=zoning, **fewest)
    yield (
        "the fewest people, with every plot of its zoning ranked",
        lambda: ranked().layer("plots"),
        15,
    )

    lines = geopandas.read_file(streets).to_crs(26985)
    spots = lines.sample(5000, random_state=1).interpolate(0.5, normalized=True)
    yield "a score of 5,000 proposals", partial(score, streets, schools, at=spots), 10

    west, south, east, north = lines.total_bounds + 2000 * np.array([-1, -1, 1, 1])
    cells = np.full((int((north - south) / 30), int((east - west) / 30)), 0.5)
    _write(flat := scratch / "flat.tif", cells, rasterio.Affine(30, 0, west, 0, -30, north), 26985)
    yield (
        "the fewest people on a flat grid of 30 m",
        partial(locate, streets, people=flat, **fewest),
        30,
    )


def in_aachen(data: Path, scratch: Path) -> Iterator[Study]:
    with rasterio.open(data / "aachen/elevation.tif") as coarse:
        shape = round(coarse.height * 5.56), round(coarse.width * 3.52)  # from 0.0005° to 10 m
        heights = coarse.read(
            1, out_shape=shape, resampling=Resampling.cubic, masked=True, out_dtype="float32"
        )
        affine = coarse.transform @ rasterio.Affine.scale(
            coarse.width / shape[1], coarse.height / shape[0]
        )
        _write(fine := scratch / "heights.tif", heights.filled(np.nan), affine, coarse.crs)
    for slope in (15, 5):  # the second forbids far more, and far more raggedly
        steep = {"source": fine, "slope_above": slope, "buffer": 50}
        study = {**_aachen(data), "exclude": steep, "land": {"min_area": 10}}
        work = f"heights at 10 m, slopes over {slope}° with a buffer of 50 m, and land"
        yield work, partial(locate, study), 20


def _aachen(data: Path) -> dict[str, Any]:
    reserves = geopandas.read_file(data / "aachen/Natura2000_aachenClipped.shp")
    return {"network": data / "aachen/aachenRoads.shp", "sites": reserves.representative_point()}


def studies(data: Path, scratch: Path) -> Iterator[tuple[str, Callable[[], Any], Iterator[Study]]]:
    """Each place with its plain run."""
    plain = partial(locate, data / "baltimore/streets.gpkg", data / "baltimore/schools.gpkg")
    yield "Baltimore", plain, in_baltimore(data, scratch)
    yield "Aachen", partial(locate, _aachen(data)), in_aachen(data, scratch)


def cliffs(data: Path) -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as scratch:
        for place, run, own in studies(data, Path(scratch)):
            plain = min(_seconds(run) for _ in range(3))
            for work, run, most in own:
                yield at_most(f"{place}: {work}", _seconds(run), "a plain run", plain, most)
        streets, zoning = (data / f"baltimore/{name}.gpkg" for name in ("streets", "zoning"))
        peak = run_job(streets, Path(scratch, HOUSES), "--setback", 300, "--land", zoning)[1]
        yield memory("Baltimore: the peak memory of the outlines with a setback", peak, 1.5)


def _seconds(run: Callable[[], Any]) -> float:
    start = time.process_time()
    run()
    return time.process_time() - start


def _houses(blocks: Path, number: int) -> geopandas.GeoSeries:
    """Made-up outlines, where people live."""
    areas = geopandas.read_file(blocks).to_crs(26985)
    each = np.random.default_rng(1).multinomial(number, areas.pop20 / areas.pop20.sum())
    x, y = shapely.get_coordinates(areas[each > 0].sample_points(each[each > 0], rng=1)).T
    return geopandas.GeoSeries(shapely.box(x - 4, y - 6, x + 4, y + 6), crs=26985)


def _write(path: Path, cells: Any, affine: Any, crs: Any) -> None:
    height, width = cells.shape
    with rasterio.open(path, "w", "GTiff", width, height, 1, crs, affine, "float32") as file:
        file.write(cells[None].astype("float32"))
