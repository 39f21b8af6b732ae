"""What a program can rely on, as JSON can hold it."""

import dataclasses
import inspect
import re
import shlex
import tempfile
from pathlib import Path

import pyogrio
import pytest

import obnoxgeo
from obnoxgeo.cli.main import main
from obnoxgeo.diagnostics import CATALOGUE

from ..support import cli_json
from .stored import sample_in


def names():
    """Each public name, with its parameters in order and its members."""
    found = {}
    for name in obnoxgeo.__all__:
        public = getattr(obnoxgeo, name)
        if not inspect.isclass(public):
            found[name] = _callable(public)
            continue
        fields = dataclasses.fields(public) if dataclasses.is_dataclass(public) else []
        found[name] = {
            "bases": [base.__name__ for base in public.__mro__ if base.__name__[0] != "_"],
            "fields": [field.name for field in fields if field.name[0] != "_"],
            "members": {
                key: _callable(member) if inspect.isfunction(member) else {}
                for key, member in inspect.getmembers(public)
                if key[0] != "_"
            },
        }
    return found


def _callable(function):
    parameters = inspect.signature(function).parameters.values()
    options = function.__doc__ or ""
    return {
        "positional": " ".join(p.name for p in parameters if p.kind == p.POSITIONAL_OR_KEYWORD),
        "keywords": [p.name for p in parameters if p.kind == p.KEYWORD_ONLY],
        "defaults": {
            p.name: p.default for p in parameters if isinstance(p.default, str | int | float | None)
        },
        "options": [
            " ".join(each) for each in re.findall(r"^(\w+) : .*?(default .*|)$", options, re.M)
        ],
    }


def flags():
    return {
        name: [
            f"{flag} {0 if each.is_flag else each.nargs}{' repeatable' if each.multiple else ''}"
            for each in command.params
            for flag in each.opts
            if flag[0] == "-"
        ]
        for name, command in main.commands.items()
    }


def warning_codes():
    return sorted({key.partition(":")[0] for key in CATALOGUE})


def run(command):
    """What a command prints as JSON, the typed fields of its layers, and some of their content."""
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.chdir(sample_in(folder))
        found = {"json": cli_json(*shlex.split(command), "-o", "out.gpkg"), "layers": {}}
        for path in Path().glob("*.gpkg"):
            for name, _ in pyogrio.list_layers(path):
                info = pyogrio.read_info(path, name)
                fields = zip(info["fields"], info["dtypes"], strict=True)
                found["layers"][name] = [f"{field} {kind}" for field, kind in fields]
        if "plots" in found["layers"]:
            best = pyogrio.read_dataframe("out.gpkg", "plots", read_geometry=False, max_features=3)
            found["plots"] = best.drop(columns="no_gate").to_dict("records")
        if "near_optimal" in found["layers"]:
            lines = pyogrio.read_dataframe("out.gpkg", "near_optimal", read_geometry=False)
            found["near_optimal"] = lines.to_dict("records")[0] | {"length_m": lines.length_m.sum()}
    del found["json"]["warnings"]
    return found
