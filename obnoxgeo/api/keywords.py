"""The keywords of the public functions, for editors and type checkers.

A test holds them to those of the study's definition, which has their meanings and defaults.
"""

import sys
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict

from geopandas import GeoDataFrame, GeoSeries
from networkx import Graph
from pandas import DataFrame
from shapely import Geometry

from .network import Network

if sys.version_info >= (3, 11):
    from typing import Unpack as Unpack
else:
    from typing_extensions import Unpack as Unpack

Source: TypeAlias = str | PathLike[str] | GeoDataFrame | GeoSeries | DataFrame | Geometry
"""A layer."""
Lines: TypeAlias = Source | Graph | Network | Mapping[str, Any]
"""A network, or a whole study."""
Places: TypeAlias = Source | tuple[float, float] | Sequence[Geometry | tuple[float, float]]
Length: TypeAlias = float | str
"""Metres, or text with a unit. An area is hectares, likewise."""
Zone: TypeAlias = Source | tuple[Source, Length]

Tree = Literal["mst", "shortest-path", "faithful"]
Solver = Literal[
    "auto", "path", "star", "extended-star", "unweighted-tree", "tree", "tree-offline", "network"
]


class _Lines(TypedDict, total=False):
    network_layer: str | None
    network_where: str | None
    network_crs: Any
    network_tags: str | Iterable[str] | None
    place: str | None
    bbox: str | Sequence[float] | None
    margin: Length | None
    refresh: bool | None
    encoding: str | None
    tolerance: Length | None
    gap: Length | None
    node_crossings: bool | None
    level: str | None
    components: Literal["largest", "all"] | None


class _Candidates(_Lines, total=False):
    candidates_where: str | None


class NetworkKeywords(_Candidates, total=False):
    speed: float | str | None
    speeds: str | Mapping[str, float] | None
    oneway: str | None


class CheckKeywords(_Lines, total=False):
    sites_layer: str | None
    sites_where: str | None
    sites_crs: Any
    site_tags: str | Iterable[str] | None
    sites_xy: Sequence[str] | None
    sites_join: tuple[Source, str | Sequence[str]] | None
    decimal: Literal["point", "comma"] | None
    name_field: str | None
    max_snap: Length | None
    reach: Length | None


class _Rules(_Candidates, CheckKeywords, total=False):
    weight: str | None
    classes: str | Mapping[str, float] | None
    missing: float | None
    within: Source
    exclude: Zone | Iterable[Zone] | Mapping[str, Length] | None
    setback: float | str | None


class TreeKeywords(_Rules, total=False):
    sensitivity: str | None
    tree: Tree | None


class _Harm(_Rules, NetworkKeywords, total=False):
    distance: Literal["network", "straight", "downstream"] | None
    reverse: bool | None
    people: Source
    people_field: str | None
    radius: Length | None
    most_people: float | None
    objective: str | None
    limits: str | Mapping[str, float] | None
    balance: float | None
    sweep: int | None
    trade: str | Sequence[str] | None
    land: Source
    footprint: Length | None
    min_area: Length | None
    min_width: Length | None
    access: Length | None
    service: Source
    serve_within: Length | None
    service_weight: str | None
    haulage: Source
    loads: str | None
    most_hours: float | None


class ScoreKeywords(_Harm, total=False):
    pass


class LocateKeywords(_Harm, total=False):
    solver: Solver | None
    tree: Tree | None
    alternatives: int | None
    facilities: int | None
    separation: Length | None
    separation_by: Literal["network", "straight"] | None
    time_limit: float | None
    near_optimal: float | None


class RobustnessKeywords(_Harm, total=False):
    scenarios: int | None
    spread: float | None
    seed: int | None
    area: Length | None
