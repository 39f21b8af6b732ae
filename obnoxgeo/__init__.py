"""Find the place on a road or river network that is farthest from the sites it could harm.

The names in ``__all__`` are the public interface. Submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import InputError, Notice, ObnoxGeoWarning, OptionError

if TYPE_CHECKING:
    from .api.functions import check, locate, spanning_tree
    from .api.graphs import solve_graph
    from .api.results import Health, Result
    from .solvers.dispatch import Solution, solve

__version__ = "0.1.0"
__all__ = [
    "Health",
    "InputError",
    "Notice",
    "ObnoxGeoWarning",
    "OptionError",
    "Result",
    "Solution",
    "check",
    "locate",
    "solve",
    "solve_graph",
    "spanning_tree",
]

# Loaded on first use: QGIS may have no geopandas, and `obnoxgeo --help` should not wait for it.
_HOMES = {
    "Health": ".api.results",
    "Result": ".api.results",
    "Solution": ".solvers.dispatch",
    "check": ".api.functions",
    "locate": ".api.functions",
    "solve": ".solvers.dispatch",
    "solve_graph": ".api.graphs",
    "spanning_tree": ".api.functions",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
