"""Run a command with Python's readers, and its local cores."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files.publish import Output, check_targets, publish
from ..io.read import read_layers
from ..io.write.formats import check_format
from ..study.definition.define import define, spelling
from ..study.definition.study import Study
from ..study.loading import load
from ..study.pipeline import ask
from ..study.prepare.build import BuiltNetwork
from ..study.progress import Progress
from ..study.result.answer import Answer
from ..study.starter import Starter, starter
from ..wording import Spell, as_python

POOL_WORTHWHILE = 2_000_000
"""Scenarios times edges from which starting worker processes saves time."""


@contextmanager
def called(
    command: str, network: Any, sites: Any, keywords: Mapping[str, Any]
) -> Iterator[tuple[Study, BuiltNetwork | None, Spell]]:
    """The study that a call defines, its network if that is built already, and how to spell its
    options. Errors inside spell them so."""
    source, spell = network, spelling(as_python, network, keywords)
    for key in ("network", "source"):
        source = source.get(key) if isinstance(source, Mapping) else source
    built = getattr(source, "_built", None)  # of a `Network`, whose module is slow to import
    built = built if isinstance(built, BuiltNetwork) else None
    if lines := built.definition if built else None:
        keywords = {**keywords, "encoding": keywords.get("encoding") or lines.encoding}
    try:
        yield define(command, network, sites, keywords, lines), built, spell
    except InputError as error:
        error.args = (error.words.spelt(spell),)
        raise


def run(
    command: str,
    study: Study,
    progress: Progress,
    spell: Spell,
    built: BuiltNetwork | None = None,
    executor: Executor | None = None,
) -> Answer:
    loaded = load(command, study, read_layers, progress, built)
    work = study.scenarios * (len(loaded.built.linework.graph.u) + 3000)
    local = command == "robustness" and work > POOL_WORTHWHILE and not executor
    with _local_cores() if local else nullcontext(executor) as pool:
        return ask(loaded, progress, spell, pool)


def write_starter(
    network: Any, keywords: dict[str, Any], path: Path, progress: Progress, *, overwrite: bool
) -> Starter:
    check_format(path, (".toml",))
    check_targets([path], [], overwrite=overwrite)
    made = starter(network, keywords, path, read_layers, progress)
    output = Output(path, lambda draft: draft.write_text(made.text, encoding="utf-8"))
    publish([output], made.inputs, overwrite=overwrite)
    return made


@contextmanager
def _local_cores() -> Iterator[Executor]:
    # SciPy's Dijkstra holds the interpreter lock, so threads would not help. Unlike the standard
    # library's processes, loky's work from a notebook, or a script with no __main__ guard.
    import loky

    pool = loky.ProcessPoolExecutor(max_workers=loky.cpu_count())
    try:
        yield pool
    finally:
        pool.shutdown(kill_workers=True)
