"""Run a command, write its files and print its result."""

from dataclasses import replace
from json import dumps
from pathlib import Path
from typing import Any

import click

from ..api import outputs
from ..api.runs import run
from ..errors import OptionError
from ..files.publish import check_targets, publish
from ..io.write.crs import check_crs, parse_crs
from ..io.write.formats import check_format
from ..journal import merged
from ..study.definition.define import define, is_study, spelling
from ..study.loading import input_files
from .parameters import as_flag
from .terminal import printable, show_warnings, shown_progress

_OTHER_FILES = {
    "map": (outputs.PICTURES, outputs.map_output),
    "tradeoff_plot": (outputs.PICTURES, outputs.trade_off_output),
    "report": (outputs.PAGES, outputs.report_output),
    "save_study": (outputs.STUDIES, outputs.study_output),
}


def run_job(
    command: str,
    network: str | None,
    sites: str | None,
    output: Path | None,
    output_crs: str | None,
    overwrite: bool,
    json: bool,
    all_warnings: bool,
    export: tuple[tuple[str, Path], ...] = (),
    **given: Any,
) -> None:
    others = {name: path for name in _OTHER_FILES if (path := given.pop(name, None))}
    keywords = {name: value for name, value in given.items() if value not in (None, (), False)}
    if sites is None and keywords.keys() & {"place", "bbox"} and not is_study(network):
        network, sites = None, network
    study = define(command, network, sites, keywords)
    if "tradeoff_plot" in others and not (study.sweep or study.trade):
        raise OptionError("--tradeoff-plot needs --sweep.")

    # Refuse a bad output before the work, not after it.
    layers: list[tuple[str | None, Path]] = [*([(None, output)] if output else []), *export]
    crs = parse_crs(output_crs)
    if crs and not layers:
        raise OptionError("--output-crs needs a layer to write. Give -o or --export.")
    for name, path in layers:
        check_format(path, outputs.layer_formats(command, name))
        check_crs(path, crs)
    for name, path in others.items():
        check_format(path, _OTHER_FILES[name][0])
    paths, inputs = [*(path for _, path in layers), *others.values()], input_files(study)
    check_targets(paths, inputs, overwrite=overwrite)

    with shown_progress() as progress:
        answer = run(command, study, progress, spelling(as_flag, network, keywords))
        files = [outputs.layer_output(answer, path, name, crs) for name, path in layers]
        files += [_OTHER_FILES[name][1](answer, path) for name, path in others.items()]
        if files:
            progress.stage("Writing", 1.0)
            publish(files, inputs, overwrite=overwrite)
    findings = [*answer.findings, *(each for file in files for each in file.findings)]
    answer = replace(answer, findings=merged(findings))

    if json:
        click.echo(dumps(answer.record(), indent=2, allow_nan=False))
    else:
        click.echo(printable(answer.words))
        if paths:
            click.echo(printable(f"Wrote {', '.join(map(str, paths))}."))
    show_warnings(answer.notices, every=all_warnings or command == "check")
