"""Read GeoDataFrames, plain data frames, shapely geometries and osmnx graphs."""

from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from ..arrays import Bools, Floats, Objects
from ..errors import InputError
from ..layers.driving import DIRECTED
from ..layers.fields.coordinates import located_rows, parsed_shapes, table_fields
from ..layers.fields.numerals import read_numbers
from ..layers.georeference import is_defined
from ..layers.layer import Layer
from ..layers.reading.complaints import read_as
from ..layers.request import Request
from ..network.geodesy import earth
from ..wording import metres, term


def read_frame(frame: Any, name: str, request: Request) -> Layer:
    """Rows are known by their index labels."""
    request.check_rows(name, len(frame))
    if frame.ndim == 1:
        frame = frame.to_frame("geometry")
    fields = {str(field): field for field in frame.columns}
    row = frame.index.to_flat_index().to_numpy()
    row = row if row.dtype.kind in "iu" else np.array([str(label) for label in row], dtype=object)
    spatial = getattr(frame, "active_geometry_name", None)
    if spatial not in frame.columns or not request.takes_geometry:
        columns = {key: cells_of(frame[fields[key]]) for key in table_fields(list(fields), request)}
        return located_rows(Layer.of_table(name, row, list(fields), columns), request)
    del fields[str(spatial)]
    columns = {key: cells_of(frame[fields[key]]) for key in request.needed(list(fields))}
    geometry = np.array(frame.geometry.array, dtype=object)
    from_osm = list(frame.index.names) in (["element", "id"], ["element_type", "osmid"])
    return Layer(name, geometry, frame.crs, row, list(fields), columns, "row", from_osm=from_osm)


def read_shapes(given: Any, request: Request) -> Layer | None:
    """A shapely geometry or a pair of coordinates, or a list of those; None for anything else."""

    def is_list(each: Any) -> bool:
        return isinstance(each, tuple | list) or getattr(each, "ndim", 0) > 0

    def is_pair(each: Any) -> bool:
        return is_list(each) and len(each) == 2 and all(isinstance(e, Real) for e in each)

    several = is_list(given) and not is_pair(given)
    shapes = [shapely.Point(e) if is_pair(e) else e for e in (given if several else [given])]
    if not (shapes and all(isinstance(each, shapely.Geometry) for each in shapes)):
        return None
    row, name = np.arange(1, len(shapes) + 1), f"the {request.role} geometry"
    noun = "shape" if shapely.get_dimensions(shapes).any() else "point"
    return Layer(name, np.array(shapes, dtype=object), None, row, row_noun=noun, bare=True)


def read_graphml(path: Path, name: str, request: Request) -> Layer:
    import osmnx

    # The XML parser, networkx and osmnx each raise their own kinds.
    with read_as("an osmnx graph", path, name, Exception):
        graph = osmnx.load_graphml(path)
    return read_graph(graph, name, request)


def read_graph(graph: Any, name: str, request: Request) -> Layer:
    """The edges of a graph whose nodes have x and y. A two-way street runs as its way was drawn."""
    if request.role != "network":
        raise InputError(f"{name} is a graph, which can only be the network.")
    try:
        place = {node: (float(data["x"]), float(data["y"])) for node, data in graph.nodes.items()}
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{name} needs x and y on every node. For a graph with no geography, use solve_graph."
        ) from None
    edges = [edge for edge in graph.edges(data=True) if not _is_return_lane(graph, *edge)]
    fields = sorted({str(key) for _, _, data in edges for key in data} - {"geometry"})
    columns = {
        key: np.fromiter((_joined(data.get(key)) for _, _, data in edges), object, len(edges))
        for key in [*request.needed(fields), "geometry", "length"]
    }
    try:
        crs = request.crs or (CRS(graph.graph["crs"]) if graph.graph.get("crs") else None)
    except CRSError:
        raise InputError(
            f"{name} has the CRS {graph.graph['crs']!r}, which is none. Give {term.network_crs}."
        ) from None
    ends = np.reshape([(place[u], place[v]) for u, v, _ in edges], (-1, 2, 2))
    row = np.array([f"{u}–{v}" for u, v, _ in edges], dtype=object)
    layer = Layer(name, shapely.linestrings(ends), crs, row, fields, columns, "edge")
    drawn = parsed_shapes(layer, "geometry")
    straight = shapely.is_missing(drawn)
    geometry = np.where(straight, layer.geometry, drawn)
    kept = {key: columns[key] for key in request.needed(fields)}
    if DIRECTED in request.values:
        kept[DIRECTED] = _directions(graph, edges, geometry, ends)
    return replace(_with_lost_bends(layer, straight, ends), geometry=geometry, columns=kept)


def _directions(graph: Any, edges: list[Any], lines: Objects, ends: Floats) -> Objects:
    """As `oneway` has them. A directed edge is one-way, unless its return lane was left out."""
    every = graph.edges(data=True)
    returns = {(v, u, str(d.get("osmid"))) for u, v, d in every if _is_return_lane(graph, u, v, d)}
    both = np.array([(u, v, str(d.get("osmid"))) in returns for u, v, d in edges], dtype=bool)
    first = shapely.get_point(lines, 0)
    from_u, from_v = (shapely.distance(first, shapely.points(ends[:, k])) for k in (0, 1))
    return np.where(both | (not graph.is_directed()), 0, np.where(from_v < from_u, -1, 1))


def _with_lost_bends(edges: Layer, straight: Bools, ends: Floats) -> Layer:
    """Edges with no geometry are drawn straight, which their `length` may contradict."""
    stated, crs = read_numbers(edges.columns["length"], "point").values, edges.crs
    if crs is None or not is_defined(crs) or not np.isfinite(stated[straight]).any():
        return edges
    first, second = (earth.to_degrees(ends[:, k], crs).T for k in (0, 1))
    direct = np.asarray(earth.GEOD.inv(*first.tolist(), *second.tolist())[2])
    on_map = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
    # osmnx measures on a sphere, which is up to 0.6% off; others measure in the CRS's units.
    wrong = (np.abs(stated - direct) > 1 + 0.01 * direct) & ~np.isclose(stated, on_map, rtol=0.01)
    wrong, both = wrong & straight, np.full(len(edges), None)
    both[wrong] = [f"{metres(direct[k])}, not {metres(stated[k])}" for k in np.flatnonzero(wrong)]
    return edges.flawed("straight-edges", wrong, both)


def _is_return_lane(graph: Any, u: object, v: object, data: dict[str, Any]) -> bool:
    """Whether osmnx added this edge as the other direction of one that is also there.

    networkx reads all that osmnx saved as text.
    """
    if str(data.get("reversed")) != "True" or not graph.is_directed():
        return False
    back = graph.get_edge_data(v, u, default={})
    return any(
        str(twin.get("reversed")) == "False"
        and twin.get("osmid") == data.get("osmid")
        and np.isclose(float(twin.get("length", 0)), float(data.get("length", 0)), rtol=1e-9)
        for twin in (back.values() if graph.is_multigraph() else [back])
    )


def _joined(value: object) -> object:
    return ";".join(sorted(map(str, value))) if isinstance(value, list) else value


def cells_of(series: Any) -> Objects:
    if series.ndim > 1:
        raise InputError(f"There are two columns named {series.columns[0]!r}. Rename or drop one.")
    if isinstance(series.dtype, np.dtype) and series.dtype.kind in "biuf":
        return series.to_numpy(copy=True)
    return series.astype(object).to_numpy(na_value=None, copy=True)
