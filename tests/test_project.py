"""The layering and the sample."""

import ast
import runpy
import subprocess
import sys

import geopandas as gpd
import pytest
import rasterio
from geopandas.testing import assert_geodataframe_equal

from .cases import ROOT, SAMPLE

PACKAGE = ROOT / "obnoxgeo"
# From the bottom up, each with the libraries that it adds to those below it.
LAYERS = {
    "solvers": {"numpy", "scipy", "numba"},
    "network": {"shapely", "pyproj"},
    "layers": set(),
    "files": set(),
    "study": {"tomli", "tomllib"},
    "report": {"matplotlib", "jinja2"},
    "handover": set(),
    "io": {"geopandas", "pyogrio", "osmnx", "osmium", "openpyxl", "requests", "rasterio"}
    | {"pyarrow", "python_calamine"},
    "api": {"folium", "networkx", "pandas", "loky", "typing_extensions"},
    "cli": {"click"},
}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_down(layer):
    rank = list(LAYERS).index(layer)
    libraries = set(sys.stdlib_module_names).union(*list(LAYERS.values())[: rank + 1])
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                assert {alias.name.split(".")[0] for alias in node.names} <= libraries, path
            elif isinstance(node, ast.ImportFrom):
                top = (node.module or "").split(".")[0]
                assert node.level or top in libraries, path
                depth = len(path.relative_to(PACKAGE).parts)
                assert node.level != depth or top not in list(LAYERS)[rank + 1 :], path


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "obnoxgeo", "locate", "--help"]
    imported = subprocess.run(
        command, capture_output=True, input="", text=True, check=True, encoding="utf-8"
    ).stderr
    assert "click" in imported
    assert "numpy" not in imported


def test_the_sample_is_what_its_script_writes(tmp_path):
    runpy.run_path(str(SAMPLE / "generate.py"))["main"](tmp_path)
    assert (tmp_path / "towns.csv").read_text(encoding="utf-8") == (SAMPLE / "towns.csv").read_text(
        encoding="utf-8"
    )
    for name in ("river.shp", "schools.shp", "protected_area.geojson", "census.shp", "parcels.shp"):
        made, kept = gpd.read_file(tmp_path / name), gpd.read_file(SAMPLE / name)
        assert_geodataframe_equal(made, kept, check_less_precise=True)
    for name in ("people.tif", "heights.tif"):
        with rasterio.open(tmp_path / name) as made, rasterio.open(SAMPLE / name) as kept:
            assert (made.read() == kept.read()).all()
    lengths = [gpd.read_file(folder / "roads.shp").length.sum() for folder in (tmp_path, SAMPLE)]
    assert lengths[0] == pytest.approx(lengths[1])
