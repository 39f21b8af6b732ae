"""The part of a function's docstring that is made from the study's definition."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from ..study.definition.keywords import keywords_of
from ..study.definition.option import Option

Function = TypeVar("Function", bound=Callable[..., Any])

_TYPES = {
    "text condition field": "str",
    "number": "float",
    "integer": "int",
    "flag": "bool",
    "metres hectares": "float or str",
    "crs": "str, int or pyproj.CRS",
    "layer": "str, path-like or GeoDataFrame",
    "buffers": "str, path-like, GeoDataFrame, tuple, list or dict",
    "classes": "dict of str to float",
    "tags": "str or list of str",
    "box": "tuple of 4 float",
    "pair choices": "tuple of 2 str",
    "join": "tuple of a layer and str",
}
_UNITS = {
    "metres": 'Metres, or text such as "200 ft".',
    "metres or field": 'Metres, text such as "200 ft", or the name of a field.',
    "hectares": 'Hectares, or text such as "40 acres".',
    "buffers": "Give a layer, a (layer, metres), a list of those, or a dict of paths to metres.",
}


def with_options(command: str) -> Callable[[Function], Function]:
    """Put a command's keywords after what a function returns."""

    def document(function: Function) -> Function:
        lines = ["Other Parameters", "----------------", "progress : callable, optional"]
        lines.append("    Called now and then with the stage's name and the fraction done.")
        for name, keyword in keywords_of(command).items():
            if name not in inspect.signature(function).parameters:
                lines += _described(name, keyword.option)
        before, heading, rest = inspect.cleandoc(function.__doc__ or "").partition("Examples\n")
        function.__doc__ = before + "\n".join([*lines, "", heading]) + rest
        return function

    return document


def _described(name: str, option: Option) -> list[str]:
    own = (types for kinds, types in _TYPES.items() if option.kind in kinds.split())
    types = next(own, "float or str")
    if option.kind == "choice":
        types = "{" + ", ".join(map(repr, option.choices)) + "}"
    default = "optional" if option.default in (None, ()) else f"default {option.default!r}"
    words = f"{option.help.spelt().replace('; repeatable', '')} {_UNITS.get(option.kind, '')}"
    return [f"{name} : {types}, {default}", textwrap.indent(textwrap.fill(words, 84), "    ")]
