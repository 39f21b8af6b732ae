"""Say what to install when a library is missing. The plugin itself never runs pip."""

import re
import sys
from importlib import import_module

from qgis.core import QgsProcessingException

NEEDED = {"numpy": (1, 24), "scipy": (1, 10), "shapely": (2, 0), "pyproj": (3, 4)}
FOR_REPORTS = {"matplotlib": (3, 6), "jinja2": (3, 0)}


def require(libraries: dict[str, tuple[int, int]]) -> None:
    faults = {name: fault for name, least in libraries.items() if (fault := _fault(name, least))}
    if faults:
        raise QgsProcessingException(
            f"ObnoxGeo needs {'; '.join(faults.values())}. {remedy(list(faults), sys.platform)} "
            "Then restart QGIS."
        )


def remedy(names: list[str], platform: str) -> str:
    packages = " ".join(f"python3-{name}" for name in names)
    if platform == "win32":
        return f"Run OSGeo4W Setup, choose Advanced Install, and select {packages}."
    if platform == "darwin":
        return f"Install a current QGIS from qgis.org, which includes {', '.join(names)}."
    advice = f"Install {packages} with your package manager, such as: sudo apt install {packages}."
    if "shapely" in names:
        advice += (
            " If its shapely is older than 2.0, run: python3 -m pip install --no-deps --target "
            "~/qgis-python shapely, and start QGIS with PYTHONPATH=~/qgis-python."
        )
    return advice


def _fault(name: str, least: tuple[int, int]) -> str | None:
    wanted = f"{name} {least[0]}.{least[1]} or newer"
    try:
        version = import_module(name).__version__
    except Exception as error:  # one built for another numpy fails in many ways
        return f"{wanted}, which cannot be imported ({error})"
    found = tuple(int(part) for part in re.findall(r"\d+", version)[:2])
    return f"{wanted}, but QGIS has {version}" if found < least else None
