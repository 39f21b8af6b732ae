"""What the public functions return."""

from __future__ import annotations

import warnings
from copy import deepcopy
from functools import cached_property
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geopandas import GeoDataFrame
from pandas import DataFrame
from pyproj import CRS

from ..errors import Notice, ObnoxGeoWarning
from ..files.publish import Output, publish
from ..io.write.crs import parse_crs
from ..study.loading import input_files
from ..study.result.answer import Answer
from .outputs import layer_output, report_output, study_output

if TYPE_CHECKING:
    from folium import Map
    from matplotlib.axes import Axes


class _Answered:
    def __init__(self, answer: Answer) -> None:
        self._answer = answer

    @property
    def warnings(self) -> list[Notice]:
        """What to know before relying on it, as a list of `Notice`, the most serious first.

        Examples
        --------
        >>> roads, towns = "sample_data/roads.shp", "sample_data/towns.csv"
        >>> obnoxgeo.locate(roads, towns, weight="population").warnings[0].code
        'inverted-weight'
        """
        return self._answer.notices

    def layer(self, name: str) -> GeoDataFrame:
        """One of its layers, which is worked out now.

        Parameters
        ----------
        name : str
            Such as a result's "footprints", "plots" or "clearance", or a check's "gaps". The error
            for a wrong name lists them all.

        Returns
        -------
        GeoDataFrame
            In the network's CRS.

        Examples
        --------
        >>> result = obnoxgeo.locate("sample_data/roads.shp", "sample_data/towns.csv")
        >>> len(result.layer("snapped_sites"))
        10
        """
        return as_frame(self._answer, name)

    def to_dict(self) -> dict[str, Any]:
        """All its figures and warnings.

        Returns
        -------
        dict
            The object that the command prints as JSON.

        Examples
        --------
        >>> result = obnoxgeo.locate("sample_data/roads.shp", "sample_data/towns.csv")
        >>> result.to_dict()["objective"]
        'clearance'
        """
        return deepcopy(self._answer.record())

    def to_file(
        self,
        path: str | PathLike[str],
        *,
        layer: str | None = None,
        overwrite: bool = False,
        output_crs: str | int | CRS | None = None,
    ) -> None:
        """Write the locations, or another layer.

        Parameters
        ----------
        path : str or path-like
            A .gpkg, .shp, .geojson, .csv or .xlsx file. A GeoPackage also gets the supporting
            layers and the study, and keeps any other layers that it has.
        layer : str, optional
            The one layer to write. Without it, a check needs a GeoPackage.
        overwrite : bool, default False
            Whether to replace a file that exists.
        output_crs : str, int or pyproj.CRS, optional
            Such as 4326 or "EPSG:25833". By default it is the network's.

        Returns
        -------
        None

        Examples
        --------
        >>> result = obnoxgeo.locate("sample_data/roads.shp", "sample_data/towns.csv")
        >>> result.to_file("site.gpkg")
        >>> result.to_file("routes.geojson", layer="binding_routes", output_crs=4326)
        """
        output = layer_output(self._answer, Path(path), layer, parse_crs(output_crs))
        self._publish(output, overwrite)

    def to_study(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the run as a study file. Its layers must have come from files.

        Parameters
        ----------
        path : str or path-like
            A .toml file.
        overwrite : bool, default False
            Whether to replace a file that exists.

        Returns
        -------
        None

        Examples
        --------
        >>> result = obnoxgeo.locate("sample_data/roads.shp", "sample_data/towns.csv")
        >>> result.to_study("again.toml")
        >>> obnoxgeo.locate("again.toml").value == result.value
        True
        """
        self._publish(study_output(self._answer, Path(path)), overwrite)

    def __str__(self) -> str:
        return self._answer.words

    def _repr_html_(self) -> str:
        said = (
            f"<li><b>{e.code}</b>: {escape(e.message)}</li>" for e in self.warnings if e.serious
        )
        minor = ", ".join(each.code for each in self.warnings if not each.serious)
        parts = [self._html(), "<ul>", *said, minor and f"<li>Minor: {minor}</li>", "</ul>"]
        # Notebooks would set what lies between two dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def _html(self) -> str:
        return f"<pre>{escape(self._answer.words)}</pre>"

    def _publish(self, output: Output, overwrite: bool) -> None:
        publish([output], input_files(self._answer.loaded.study), overwrite=overwrite)
        for each in output.findings:
            warnings.warn(each.notice(self._answer.spell).message, ObnoxGeoWarning, stacklevel=3)


class Result(_Answered):
    """What `locate`, `score` and `robustness` return.

    ``print(result)`` gives it in words, and a notebook shows its locations as a table.

    Examples
    --------
    >>> obnoxgeo.locate("sample_data/roads.shp", "sample_data/towns.csv", "population")
    <Result value=1.97391 locations=1 warnings=0>
    """

    def __init__(self, answer: Answer) -> None:
        super().__init__(answer)
        self._outcome = answer.located()

    @property
    def value(self) -> float:
        """The least of distance / sensitivity at the location, on the full network, as a float.

        With several facilities it is that of the worst one. With no sites it is infinite.

        Examples
        --------
        >>> result = obnoxgeo.locate("sample_data/roads.shp", "sample_data/towns.csv", "population")
        >>> round(result.value, 3)
        1.974
        """
        return self._outcome.value

    @property
    def tree_value(self) -> float | None:
        """With `tree`, the value that the spanning tree claims, as a float; otherwise None.

        Examples
        --------
        >>> result = obnoxgeo.locate("sample_data/roads.shp", "sample_data/towns.csv", tree="mst")
        >>> result.tree_value > result.value
        True
        """
        return self._outcome.details.get("tree_value")

    @property
    def solver(self) -> str:
        """The name of the algorithm that ran, as a str.

        Examples
        --------
        >>> obnoxgeo.locate("sample_data/roads.shp", "sample_data/towns.csv").solver
        'network'
        """
        return self._outcome.solver

    @cached_property
    def locations(self) -> GeoDataFrame:
        """The points with their figures, the best first, as a GeoDataFrame in the network's CRS.

        Examples
        --------
        >>> result = obnoxgeo.locate("sample_data/roads.shp", "sample_data/towns.csv")
        >>> result.locations.crs.to_epsg(), result.locations["rank"].tolist()
        (32633, [1])
        """
        return self.layer("location")

    def to_report(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the whole study as one page that needs no connection.

        Parameters
        ----------
        path : str or path-like
            An .html file.
        overwrite : bool, default False
            Whether to replace a file that exists.

        Returns
        -------
        None

        Examples
        --------
        >>> result = obnoxgeo.locate("sample_data/roads.shp", "sample_data/towns.csv")
        >>> result.to_report("study.html")
        """
        self._publish(report_output(self._answer, Path(path)), overwrite)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the map.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default on a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            Their units are metres from the middle of the network, and not those of its CRS.

        Examples
        --------
        >>> result = obnoxgeo.locate("sample_data/roads.shp", "sample_data/towns.csv")
        >>> result.plot().figure.savefig("map.png")
        """
        from ..report.map import Atlas

        return Atlas(self._outcome).draw(ax or _new_axes((10, 7)))

    def plot_tradeoff(self, ax: Axes | None = None) -> Axes:
        """Draw the trade-off of a run with `sweep` or `trade`.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default on a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> roads, towns = "sample_data/roads.shp", "sample_data/towns.csv"
        >>> result = obnoxgeo.locate(roads, towns, haulage=towns, trade=("clearance", "haulage"))
        >>> result.plot_tradeoff().figure.savefig("tradeoff.png")
        """
        from ..report.tradeoff import draw_trade_off, swept

        swept(self._outcome)
        return draw_trade_off(self._outcome, ax or _new_axes((7, 4.5)))

    def explore(self) -> Map:
        """An interactive map for a notebook. Its background tiles need a connection.

        Returns
        -------
        folium.Map

        Examples
        --------
        >>> result = obnoxgeo.locate("sample_data/roads.shp", "sample_data/towns.csv")
        >>> result.explore().save("map.html")
        """
        from .explore import explore

        return explore(self._outcome)

    def __repr__(self) -> str:
        found = len(self._outcome.locations)
        return f"<Result value={self.value:.6g} locations={found} warnings={len(self.warnings)}>"

    def _html(self) -> str:
        table = DataFrame(self._outcome.location_columns).dropna(axis=1, how="all").fillna("")
        rows = table.to_html(index=False, max_rows=20, float_format="{:.7g}".format, border=0)
        first, _, rest = escape(self._answer.words).partition("\n")
        words = f"<details><summary>{first}</summary><pre>{rest}</pre></details>"
        return f'{words}<div style="overflow-x: auto; white-space: nowrap">{rows}</div>'


class Health(_Answered):
    """What `check` returns. ``print(health)`` gives it in words.

    Examples
    --------
    >>> print(obnoxgeo.check("sample_data/roads.shp"))  # doctest: +ELLIPSIS
    roads.shp: 253 km of line in 144 edges.
      Components: 1; the longest has 100.0% of the length.
    ...
    """

    __repr__ = _Answered.__str__


def as_frame(answer: Answer, name: str) -> GeoDataFrame:
    layer, crs = answer.layer(name), answer.crs
    return GeoDataFrame(layer.columns, geometry=layer.geometry(crs), crs=crs)


def _new_axes(size: tuple[float, float]) -> Axes:
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=size, layout="constrained")[1]
