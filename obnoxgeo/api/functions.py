"""The public functions on geographic data."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from concurrent.futures import Executor
from os import PathLike
from pathlib import Path
from typing import Any

from geopandas import GeoDataFrame

from ..errors import ObnoxGeoWarning
from ..io.read import read_layers
from ..study.loading import load
from ..study.progress import Listener, Progress
from ..study.result.answer import Answer
from .docstrings import with_options
from .keywords import (
    CheckKeywords,
    Lines,
    LocateKeywords,
    NetworkKeywords,
    Places,
    RobustnessKeywords,
    ScoreKeywords,
    Source,
    TreeKeywords,
    Unpack,
)
from .network import Network
from .results import Health, Result, as_frame
from .runs import called, run, write_starter


@with_options("locate")
def locate(
    network: Lines | None = None,
    sites: Source | None = None,
    sensitivity: str | None = None,
    *,
    progress: Listener | None = None,
    **options: Unpack[LocateKeywords],
) -> Result:
    """Find the place on a network that is farthest from the sites it could harm.

    Maximises the least of distance / sensitivity over all sites, exactly, anywhere along the lines.

    Parameters
    ----------
    network : str, path-like, GeoDataFrame, networkx.Graph, Network or dict, optional
        The lines; a graph must be like osmnx's. Leave it out with `place` or `bbox`. Or a whole
        study, as the path of a .toml file or as a dict of the same shape, which keywords override.
    sites : str, path-like, GeoDataFrame or DataFrame, optional
        The points, lines or polygons to keep away from. With OpenStreetMap data they can be left
        out, and then come from the same source.
    sensitivity : str, optional
        The field that says how sensitive each site is, such as population. A site twice as
        sensitive is kept twice as far away. By default all sites count equally.

    Returns
    -------
    Result
        The best location, and any alternatives, with the warnings.

    Raises
    ------
    InputError
        If the data cannot be used, or the rules leave no place.

    Examples
    --------
    >>> from obnoxgeo import locate
    >>> roads, towns = "sample_data/roads.shp", "sample_data/towns.csv"
    >>> result = locate(roads, towns, sensitivity="population")
    >>> round(result.value, 3), result.locations.site[0]
    (1.974, 'Brackenford')
    >>> locate(roads, towns, exclude="sample_data/protected_area.geojson", setback="1 km").solver
    'network'
    """
    keywords = {**options, "sensitivity": sensitivity}
    return Result(_ask("locate", network, sites, keywords, progress))


@with_options("score")
def score(
    network: Lines | None = None,
    sites: Source | None = None,
    sensitivity: str | None = None,
    *,
    at: Places | None = None,
    progress: Listener | None = None,
    **options: Unpack[ScoreKeywords],
) -> Result:
    """Measure proposed locations beside the optimum, and rank them.

    Parameters
    ----------
    network : str, path-like, GeoDataFrame, networkx.Graph, Network or dict, optional
        The lines, or a whole study, as for `locate`.
    sites : str, path-like, GeoDataFrame or DataFrame, optional
        The points, lines or polygons to keep away from.
    sensitivity : str, optional
        The field that says how sensitive each site is, such as population. A site twice as
        sensitive is kept twice as far away. By default all sites count equally.
    at : str, path-like, GeoDataFrame, shapely.Geometry, tuple or list, optional
        The proposals: a layer, a geometry, a pair of coordinates, or a list of the last two. Those
        are longitude and latitude, or x and y in the network's CRS, whichever lies by the network.

    Returns
    -------
    Result
        The first of its `locations` is the optimum, with rank 0. Each has ``pct_of_opt``, and
        ``breaks`` names the rules that forbid it.

    Examples
    --------
    >>> from obnoxgeo import score
    >>> result = score("sample_data/roads.shp", "sample_data/towns.csv", at=(14.8156, 49.4836))
    >>> result.locations[["name", "allowed"]]
          name  allowed
    0  optimum     True
    1  point 1     True
    """
    keywords = {**options, "sensitivity": sensitivity, "at": at}
    return Result(_ask("score", network, sites, keywords, progress))


@with_options("robustness")
def robustness(
    network: Lines | None = None,
    sites: Source | None = None,
    sensitivity: str | None = None,
    *,
    executor: Executor | None = None,
    progress: Listener | None = None,
    **options: Unpack[RobustnessKeywords],
) -> Result:
    """Solve again under seeded changes to the sensitivities, and count which areas win.

    Parameters
    ----------
    network : str, path-like, GeoDataFrame, networkx.Graph, Network or dict, optional
        The lines, or a whole study, as for `locate`.
    sites : str, path-like, GeoDataFrame or DataFrame, optional
        The points, lines or polygons to keep away from.
    sensitivity : str, optional
        The field that says how sensitive each site is, such as population. A site twice as
        sensitive is kept twice as far away. By default all sites count equally.
    executor : concurrent.futures.Executor, optional
        Where the scenarios run, such as a Dask client's ``get_executor()``. Its workers need
        obnoxgeo installed. By default a large run uses all local cores.

    Returns
    -------
    Result
        Its `locations` are the winning areas, that of the unchanged optimum first.

    Examples
    --------
    >>> from obnoxgeo import robustness
    >>> result = robustness("sample_data/roads.shp", "sample_data/towns.csv", scenarios=20)
    >>> int(result.locations.wins.sum())
    20
    """
    keywords = {**options, "sensitivity": sensitivity}
    return Result(_ask("robustness", network, sites, keywords, progress, executor))


@with_options("check")
def check(
    network: Lines | None = None,
    sites: Source | None = None,
    *,
    progress: Listener | None = None,
    **options: Unpack[CheckKeywords],
) -> Health:
    """Find a network's components, cycles, near-miss gaps, open crossings and far-off sites.

    Parameters
    ----------
    network : str, path-like, GeoDataFrame, networkx.Graph, Network or dict, optional
        The lines, or a whole study, as for `locate`.
    sites : str, path-like, GeoDataFrame or DataFrame, optional
        The points, lines or polygons to keep away from.

    Returns
    -------
    Health
        The findings, in words and as layers.

    Examples
    --------
    >>> from obnoxgeo import check
    >>> len(check("sample_data/roads.shp").layer("gaps"))
    0
    """
    return Health(_ask("check", network, sites, options, progress))


@with_options("tree")
def spanning_tree(
    network: Lines | None = None,
    sites: Source | None = None,
    *,
    progress: Listener | None = None,
    **options: Unpack[TreeKeywords],
) -> GeoDataFrame:
    """Extract a spanning tree: by default the faithful one, or the minimum one with no sites.

    Parameters
    ----------
    network : str, path-like, GeoDataFrame, networkx.Graph, Network or dict, optional
        The lines, or a whole study, as for `locate`.
    sites : str, path-like, GeoDataFrame or DataFrame, optional
        The points, lines or polygons to keep away from.

    Returns
    -------
    GeoDataFrame
        Lines in the network's CRS, with ``from_node``, ``to_node`` and ``length_m``.

    Examples
    --------
    >>> import networkx as nx
    >>> from obnoxgeo import spanning_tree
    >>> lines = spanning_tree("sample_data/roads.shp")
    >>> nx.is_tree(nx.from_pandas_edgelist(lines, "from_node", "to_node", "length_m"))
    True
    """
    return as_frame(_ask("tree", network, sites, options, progress), "tree")


@with_options("build_network")
def build_network(
    network: Lines | None = None,
    *,
    progress: Listener | None = None,
    **options: Unpack[NetworkKeywords],
) -> Network:
    """Read and build a network once, to try many sites or weights on it.

    Parameters
    ----------
    network : str, path-like, GeoDataFrame, networkx.Graph, Network or dict, optional
        The lines, or a whole study, as for `locate`.

    Returns
    -------
    Network
        To give to the other functions in place of the lines.

    Examples
    --------
    >>> from obnoxgeo import build_network, locate
    >>> roads = build_network("sample_data/roads.shp")
    >>> for sites in ("sample_data/towns.csv", "sample_data/schools.shp"):
    ...     print(locate(roads, sites).solver)
    network
    network
    """
    with called("build_network", network, None, options) as (study, built, spell):
        loaded = load("build_network", study, read_layers, Progress(progress), built)
    return Network(loaded.built, spell)


def new_study(
    network: str | PathLike[str] | None = None,
    path: str | PathLike[str] = "study.toml",
    *,
    footprint: float | None = None,
    place: str | None = None,
    bbox: tuple[float, float, float, float] | None = None,
    overwrite: bool = False,
    progress: Listener | None = None,
) -> Path:
    """Write a commented study to start from.

    Parameters
    ----------
    network : str or path-like, optional
        An OpenStreetMap file, for which the study is ready to run: it ranks three pieces of ground,
        away from homes and off water, reserves and the like. For other lines it is a skeleton.
    path : str or path-like, default "study.toml"
        The file to write. Its comments say what the data holds of each layer.
    footprint : float, optional
        The size of the facility in hectares; by default 2.
    place : str, optional
        In place of a file, the name of an area to download.
    bbox : tuple of 4 float, optional
        Or the west, south, east and north of one, in degrees.
    overwrite : bool, default False
        Whether to replace a file that exists.
    progress : callable, optional
        Called now and then with the stage's name and the fraction done.

    Returns
    -------
    pathlib.Path
        The study, for `locate`.

    Examples
    --------
    >>> from obnoxgeo import new_study
    >>> new_study("sample_data/roads.shp", "mine.toml", footprint=5).name
    'mine.toml'
    """
    keywords, path = {"footprint": footprint, "place": place, "bbox": bbox}, Path(path).expanduser()
    write_starter(network, keywords, path, Progress(progress), overwrite=overwrite)
    return path


def _ask(
    command: str,
    network: Any,
    sites: Any,
    keywords: Mapping[str, Any],
    progress: Listener | None,
    executor: Executor | None = None,
) -> Answer:
    with called(command, network, sites, keywords) as (study, built, spell):
        answer = run(command, study, Progress(progress), spell, built, executor)
    for notice in [] if command == "check" else answer.notices:
        warnings.warn(notice.message, ObnoxGeoWarning, stacklevel=3)
    return answer
