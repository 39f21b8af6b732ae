"""Make the manual's tables of commands, keys and warnings from the code: ``make docs``."""

import inspect
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import click

from obnoxgeo.cli.main import main
from obnoxgeo.cli.parameters import as_flag
from obnoxgeo.diagnostics import CATALOGUE, MEASURED, SERIOUS, WHEN
from obnoxgeo.study.definition.inputs import Input, JoinInput
from obnoxgeo.study.definition.keywords import KEYWORDS, heading
from obnoxgeo.study.definition.option import Option, keys_of
from obnoxgeo.study.definition.study import Study
from obnoxgeo.wording import Term

DOCS = Path(__file__).resolve().parents[1] / "docs"
MARK = "<!-- From here on, tools/reference.py writes this page. -->"


def commands() -> Iterator[str]:
    """A flag that sets a key is explained with that key."""
    shared: dict[str, tuple[str, list[str]]] = {}
    command: Any
    for name, command in main.commands.items():
        context, own = click.Context(command, info_name=f"obnoxgeo {name}"), []
        options = [each for each in command.params if isinstance(each, click.Option)]
        runs = any(each.name == "tolerance" for each in options)
        for each in (e for e in options if not (runs and e.name in KEYWORDS)):
            flag, words = each.get_help_record(context) or ("", "")
            if runs and each.name not in ("output", "export"):
                shared.setdefault(flag, (words, []))[1].append(name)
            else:
                own.append((f"`{flag}`", words))
        usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
        words = inspect.cleandoc(command.help)
        yield f"## {name}\n\n`{usage}`\n\n{words}\n\n```sh\n{command.epilog}\n```"
        yield _table(["option", "meaning"], own)
    yield "## Options that several commands share"
    rows = ((f"`{flag}`", words, ", ".join(names)) for flag, (words, names) in shared.items())
    yield _table(["option", "meaning", "in"], rows)


def keys() -> Iterator[str]:
    top = keys_of(Study)
    yield "## Keys at the top"
    yield _keys(None, {key: each for key, each in top.items() if not each.table})
    yield "## Keys of every table"
    yield _keys("", keys_of(Input))
    yield "Those of a `join`:"
    yield _keys("join", keys_of(JoinInput))
    for role, each in top.items():
        if each.table:
            flag = f" Its flag is `--{role}`." if role in KEYWORDS else ""
            yield f"## `{heading(role)}`\n\n{_words(each)}{flag}"
            yield _keys(role, {k: e for k, e in keys_of(each.table).items() if e not in _ANY})


_ANY = list(keys_of(Input).values())


def _keys(role: str | None, options: dict[str, Option]) -> str:
    """The role "" stands for every table."""

    def row(key: str, option: Option) -> list[str]:
        own = [name for name, e in KEYWORDS.items() if e.key == key and role in (e.role, "")]
        default = option.default
        shown = "" if default in (None, ()) or default is False else f"`{_plain(default)}`"
        choices = ", ".join(f"`{each}`" for each in option.choices)
        words = _words(option) + (f" Choose from {choices}." if choices else "")
        names = [f"`{key}`", *(f"`{as_flag(Term(name))}`" for name in own)]
        return [" ".join(names), f"{words} Default: {shown}." if shown else words]

    return _table(["key, and any flag", "meaning"], (row(*e) for e in options.items()))


def _plain(default: object) -> str:
    return f"{default:g}" if isinstance(default, float) else str(default)


def _words(option: Option) -> str:
    return option.help.spelt().replace("; repeatable", "")


def warnings() -> Iterator[str]:
    rows = []
    for code in sorted({key.partition(":")[0] for key in CATALOGUE}):
        own = {e[0] >= SERIOUS for key, e in CATALOGUE.items() if key.partition(":")[0] == code}
        serious = "depends" if len(own) > 1 or code in MEASURED else "yes" if any(own) else "no"
        rows.append((f"`{code}`", serious, f"{CATALOGUE[code][1]}. {WHEN.get(code, '')}".strip()))
    yield _table(["code", "serious", "meaning"], rows)


def _table(headings: list[str], rows: Iterable[Iterable[str]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in rows]
    head = [f"| {' | '.join(headings)} |", "|---" * len(headings) + "|"]
    return "\n".join([*head, *lines]) if lines else ""


def pages() -> dict[Path, str]:
    """Each page as it should be."""
    found = {}
    for name, parts in (("commands", commands), ("study-file", keys), ("warnings", warnings)):
        written = (path := DOCS / f"{name}.md").read_text(encoding="utf-8").partition(MARK)[0]
        found[path] = written + "\n\n".join([MARK, *filter(None, parts())]) + "\n"
    return found


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8", newline="\n")
