"""Turn anything that a user can give as a layer into a `Layer`."""

from functools import partial

from ..errors import OptionError
from ..layers.layer import Layer
from ..layers.reading.backend import Backend, Format
from ..layers.reading.tables import WORKBOOKS, read_workbook
from ..layers.request import Download, Request
from .frames import read_frame, read_graph, read_graphml, read_shapes
from .osm.extracts import read_extract
from .parquet import read_parquet
from .raster import metadata, open_raster
from .vector import PyogrioFile
from .workbooks import open_sheets

_FORMATS: dict[str, Format] = {
    **dict.fromkeys((*WORKBOOKS, ".xlsb"), partial(read_workbook, open_sheets)),
    **dict.fromkeys((".parquet", ".geoparquet"), read_parquet),
    ".graphml": read_graphml,
}


def _read_object(request: Request) -> Layer:
    if isinstance(source := request.source, Download):
        from .osm.download import download  # osmnx takes a second to import

        return download(source, request)
    if hasattr(source, "adj"):
        return read_graph(source, "the graph", request)
    if hasattr(source, "iloc") and source.ndim == 1 and "geometry" in source.index:
        source = source["geometry"]  # one row of a GeoDataFrame, which has lost its CRS
    if hasattr(source, "iloc"):
        return read_frame(source, f"the {request.role} data frame", request)
    if (layer := read_shapes(source, request)) is not None:
        return layer
    raise OptionError(
        f"The layer for {request.role} must be a path, a GeoDataFrame or an osmnx graph, or "
        f"shapely geometries or (x, y) pairs, and this {type(source).__name__} is none of those. "
        "For several layers, or a buffer, write a study."
    )


read_layers = Backend(PyogrioFile, _FORMATS, open_raster, metadata, read_extract, _read_object).read
