"""The commands."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from .. import __version__
from ..sample import write_sample
from .parameters import Command, Program, as_flag, pipeline_options, quoted

_PATH = click.Path(path_type=Path)


def _all(*decorators: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def apply(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def _file(*names: str, help: str) -> Callable[[Any], Any]:
    return click.option(*names, type=_PATH, metavar="FILE", help=help)


def _written(what: str) -> Callable[[Any], Any]:
    return _all(
        _file("-o", "--output", help=what),
        click.option(
            "--output-crs",
            metavar="CRS",
            help="The CRS of the layers written, such as EPSG:4326.  [default: the network's]",
        ),
        _file("--save-study", help="Write this run as a study file, .toml."),
        click.option("--overwrite", is_flag=True, help="Replace outputs that exist."),
        click.option("--json", is_flag=True, help="Print the result as one JSON object."),
        click.option("--all-warnings", is_flag=True, help="Print the minor warnings in full, too."),
    )


def _export(example: str) -> Callable[[Any], Any]:
    return click.option(
        "--export",
        type=(str, _PATH),
        multiple=True,
        metavar="LAYER FILE",
        help=f"Write one layer, such as {example}, to a file of its own; repeatable.",
    )


_study_outputs = _all(
    _written("The point layer: .gpkg (with supporting layers), .shp, .geojson, .csv or .xlsx."),
    _file("--map", help="Draw the map: .png, .pdf, .svg or .jpg."),
    _file("--report", help="Write the whole study as one .html page."),
    _export("clearance"),
)


def _command(*examples: str) -> Callable[[Any], Any]:
    return main.command(cls=Command, epilog="\n".join(f"obnoxgeo {each}" for each in examples))


def _run(command: str, arguments: dict[str, Any]) -> None:
    from .jobs import run_job

    run_job(command, **arguments)


@click.group(
    cls=Program,
    epilog="""\b
Examples:
  obnoxgeo sample valley
  obnoxgeo locate valley/study.toml --report study.html
  obnoxgeo new malta-latest.osm.pbf -o study.toml""",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="obnoxgeo")
def main() -> None:
    """Find the ground, beside a road or a river, where a hazardous facility is farthest from the
    sites it could harm, has the fewest people nearby, or needs the least haulage.

    `obnoxgeo COMMAND --help` tells of one command.
    """


@_command(
    "locate study.toml --report study.html",
    "locate roads.shp towns.csv --sensitivity population -o site.gpkg",
    "locate roads.shp towns.csv --distance straight --footprint 2 --map map.png",
)
@_study_outputs
@_file("--tradeoff-plot", help="With --sweep, draw the trade-off.")
@pipeline_options("locate")
def locate(**arguments: Any) -> None:
    """Find the best location for the facility.

    NETWORK is a layer of lines or an OpenStreetMap file. SITES is a layer, or a table with
    coordinates; with OpenStreetMap it can be left out. Any layer can be written as
    file.gpkg|layername=NAME. With --place or --bbox, leave out NETWORK.

    A study file (.toml) takes the place of both in every command, and flags override it.
    """
    _run("locate", arguments)


@_command("check roads.shp towns.csv -o health.gpkg")
@_written("The findings as layers of a .gpkg.")
@_export("gaps")
@pipeline_options("check")
def check(**arguments: Any) -> None:
    """Find gaps, fragments and other faults in a network."""
    _run("check", arguments)


@_command("tree roads.shp towns.csv --tree faithful -o tree.gpkg")
@_written("The line layer: .gpkg, .shp, .geojson, .csv or .xlsx.")
@pipeline_options("tree")
def tree(**arguments: Any) -> None:
    """Extract a spanning tree as a line layer.

    By default it is the faithful tree, or the minimum spanning tree if there are no SITES.
    """
    _run("tree", arguments)


@_command("score study.toml --at proposals.csv", "score roads.shp towns.csv --at 14.8156,49.4836")
@_study_outputs
@pipeline_options("score")
def score(**arguments: Any) -> None:
    """Compare proposed locations (--at) with the optimum."""
    _run("score", arguments)


@_command("robustness roads.shp towns.csv --sensitivity population --scenarios 50")
@_study_outputs
@pipeline_options("robustness")
def robustness(**arguments: Any) -> None:
    """See how the answer holds when sensitivities change."""
    _run("robustness", arguments)


@_command("new malta-latest.osm.pbf --footprint 5 -o mine.toml")
@click.argument("network", required=False)
@click.option("-o", "--output", type=_PATH, metavar="FILE", default="study.toml",
              help="The study file to write.  [default: study.toml]")  # fmt: skip
@click.option("--overwrite", is_flag=True, help="Replace it if it exists.")
@click.option("--place", metavar="NAME", help="In place of a file, download this place.")
@click.option("--bbox", metavar="W,S,E,N", help="In place of a file, download this box.")
@click.option("--footprint", metavar="HECTARES", help="The size of the facility.  [default: 2]")
def new(network: str | None, output: Path, overwrite: bool, **keywords: Any) -> None:
    """Write a study to start from.

    If NETWORK is an OpenStreetMap file, the study is ready to run: it ranks three pieces of ground,
    away from homes and off water, reserves and the like. For other lines it is a skeleton.
    """
    from ..api.runs import write_starter
    from .terminal import printable, shown_progress

    with shown_progress() as progress:
        made = write_starter(network, keywords, output, progress, overwrite=overwrite)
    run = f"obnoxgeo locate {quoted(output.as_posix())} --report study.html"
    click.echo(printable(f"{made.words}\nWrote {output}. Read it, and then run: {run}"))


@_command("pack study.toml -o case.zip --leave-out parcels.shp")
@click.argument("study")
@click.option(
    "-o", "--output", type=_PATH, metavar="FILE", required=True, help="The .zip to write."
)
@click.option("--overwrite", is_flag=True, help="Replace it if it exists.")
@click.option("--question", type=click.Choice(["locate", "score", "robustness"]), default="locate",
              help="What to run.  [default: locate]")  # fmt: skip
@click.option("--leave-out", metavar="NAME", multiple=True,
              help="A layer or file that may not be passed on; repeatable.")  # fmt: skip
def pack(study: str, output: Path, overwrite: bool, question: str, leave_out: list[str]) -> None:
    """Write a study, its data and its result as one zip."""
    from ..api.handover import packed
    from .terminal import printable, show_warnings, shown_progress

    with shown_progress() as progress:
        answer = packed(study, output, question, leave_out, progress, overwrite=overwrite)
    click.echo(printable(f"{answer.words}\nWrote {output}. Check it with `obnoxgeo verify`."))
    show_warnings(answer.notices, every=True)


@_command("verify case.zip")
@click.argument("path", type=_PATH, metavar="PACK")
@click.option("--data", type=_PATH, metavar="DIR", help="A folder with the files left out of it.")
def verify(path: Path, data: Path | None) -> None:
    """Run a pack again, and say what differs.

    It needs no connection, and exits with 1 unless the data, locations and figures are the same.
    """
    from ..handover.verify import verify
    from ..io.read import read_layers
    from ..study.definition.define import spelling
    from .terminal import printable, shown_progress

    with shown_progress() as progress:
        found = verify(path, data, read_layers, progress, spelling(as_flag, "study.toml", {}))
    click.echo(printable(str(found)))
    raise SystemExit(0 if found.same else 1)


@_command("sample valley")
@click.argument("folder", type=_PATH, metavar="DIR")
def sample(folder: Path) -> None:
    """Write a made-up valley, with a study file to start from."""
    study = write_sample(folder)
    click.echo(f"Wrote the sample. To run it: obnoxgeo locate {quoted(study.as_posix())}")
