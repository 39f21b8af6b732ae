"""A study's keywords as click parameters."""

import io
import os
import re
import shlex
import sys
from collections.abc import Callable
from typing import Any

import click

from ..errors import InputError, OptionError
from ..study.definition.define import spelling
from ..study.definition.keywords import KEYWORDS, keywords_of
from ..study.definition.option import Option
from ..wording import Term, as_python

_METAVARS = {"metres": "METRES", "field": "FIELD", "layer": "LAYER"}

COMMON = (
    "sensitivity", "distance", "setback", "exclude", "footprint", "objective", "alternatives",
    "separation", "at", "scenarios", "spread", "output", "report", "map", "overwrite",
)  # fmt: skip
"""The options that most runs need. Help lists them first."""

TOPICS = {
    "output": "More outputs",
    "where": "Where the facility may go",
    "land": "Land",
    "people": "People",
    **dict.fromkeys(("haulage", "lorries"), "Haulage"),
    "measures": "Limits and trade-offs",
    "how many": "Several facilities, and near-optimal places",
    "service": "Sites to serve",
    "scenarios": "Scenarios",
    **dict.fromkeys(("weights", "sites", "distance"), "How sites count"),
    "site input": "Reading the sites",
    "network input": "Reading or downloading the network",
    "topology": "Joining the lines",
    "method": "Solvers",
}
"""The headings of the others, for their groups of `KEYWORDS`, in the order of their use."""


class Program(click.Group):
    """Prints UTF-8 into files and pipes, where Windows would use a code page that lacks letters."""

    def main(self, *arguments: Any, **keywords: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
                stream.reconfigure(encoding=None if chosen else "utf-8", errors="replace")
        return super().main(*arguments, **keywords)


class Command(click.Command):
    """Lists its options by topic and then its `epilog` as examples, and reports bad input in one
    message."""

    def topics(self) -> dict[str, list[click.Option]]:
        options = {each.name: each for each in self.params if isinstance(each, click.Option)}
        if len(options) < 10:
            return {"Options": list(options.values())}
        topics = {"Common options": [options.pop(name) for name in COMMON if name in options]}
        topics |= {heading: [] for heading in TOPICS.values()}
        for name, each in options.items():
            group = KEYWORDS[name].group if name in KEYWORDS else "output"
            topics[TOPICS[group]].append(each)
        return topics

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, members in self.topics().items():
            if records := list(filter(None, (each.get_help_record(ctx) for each in members))):
                with formatter.section(heading):
                    formatter.write_dl(records)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        lines = (self.epilog or "").splitlines()
        with formatter.section("Examples" if len(lines) > 1 else "Example"):
            formatter.write("".join(f"  {line}\n" for line in lines))

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """A layer to exclude needs no distance, and click has no optional second value."""
        for k in reversed(range(len(args) - 1)):
            if args[k] == "--exclude" and re.match(r"-\D", [*args, "--"][k + 2]):
                args.insert(k + 2, "")
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            given = {name: value or None for name, value in ctx.params.items()}
            spell = spelling(as_flag, given.get("network"), given)
            failure = click.ClickException(error.words.spelt(spell))
            failure.exit_code = 2 if isinstance(error, OptionError) else 1  # type: ignore[misc]
            raise failure from None
        except MemoryError:
            raise click.ClickException(
                "The computer ran out of memory. Clip the largest layers to the study area, or "
                "close other programs."
            ) from None


def as_flag(term: Term) -> str:
    kind, _, name = term.name.rpartition(".")
    if kind:
        return f"`obnoxgeo {name}`" if kind == "command" else as_python(term)
    value = "" if term.value in ("", "true") else f" {quoted(term.value)}"
    return "--" + name.replace("_", "-") + value


def quoted(word: str) -> str:
    """One argument to type. cmd.exe knows only double quotes, so they come first."""
    if shlex.quote(word) == word:
        return word
    if sys.platform != "win32" and re.search(r'["$`\\!]', word):
        return shlex.quote(word)
    # Windows halves the backslashes before a quote, and an odd one makes it a plain character.
    return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '\\"') + '"'


def pipeline_options(command: str) -> Callable[[Any], Any]:
    """A decorator that adds NETWORK, SITES and every option that a command takes."""

    def add(function: Any) -> Any:
        for name, keyword in reversed(keywords_of(command).items()):
            function = click.option(as_flag(Term(name)), **_described(keyword.option))(function)
        return click.argument("network", required=False)(
            click.argument("sites", required=False)(function)
        )

    return add


def _described(option: Option) -> dict[str, Any]:
    """The values stay text, for the pipeline to check."""
    if option.kind == "flag":
        return {"is_flag": True, "help": option.help.spelt(as_flag)}
    shown = f"{option.default:g}" if isinstance(option.default, float) else option.default
    note = "" if option.default in (None, ()) else f"  [default: {shown}]"
    choices = "|".join(option.choices if option.kind == "choice" else ())
    if len(choices) > 30:
        choices, note = "NAME", f" One of {', '.join(option.choices)}.{note}"
    return {
        "metavar": option.metavar or choices or _METAVARS.get(option.kind, "VALUE"),
        "multiple": option.kind in ("tags", "buffers"),
        "nargs": 2 if option.kind in ("buffers", "pair", "join", "choices") else 1,
        "help": option.help.spelt(as_flag) + note,
    }
