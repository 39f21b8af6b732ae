"""Find the place on a road or river network that is farthest from the sites it could harm.

The names in ``__all__`` are the public interface. Submodules are internal and may change.

The examples assume ``import obnoxgeo``, and a folder ``sample_data`` that the command ``sample``
has written.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import InputError, Notice, ObnoxGeoWarning, OptionError

if TYPE_CHECKING:
    from .api.functions import (
        build_network,
        check,
        locate,
        new_study,
        robustness,
        score,
        spanning_tree,
    )
    from .api.graphs import solve_balanced, solve_facilities, solve_graph
    from .api.handover import pack, verify
    from .api.network import Network
    from .api.results import Health, Result
    from .handover.verify import Verification
    from .solvers.any_network.balance import Compromise
    from .solvers.dispatch import Solution, solve
    from .solvers.several.facilities import Placement

__version__ = "0.3.0"
__all__ = [
    "Compromise",
    "Health",
    "InputError",
    "Network",
    "Notice",
    "ObnoxGeoWarning",
    "OptionError",
    "Placement",
    "Result",
    "Solution",
    "Verification",
    "build_network",
    "check",
    "locate",
    "new_study",
    "pack",
    "robustness",
    "score",
    "solve",
    "solve_balanced",
    "solve_facilities",
    "solve_graph",
    "spanning_tree",
    "verify",
]

# Loaded on first use: QGIS may have no geopandas, and `obnoxgeo --help` should not wait for it.
# A name comes from the first of these modules that has it, so the lightest stands first.
_HOMES = (".solvers.dispatch", ".api.graphs", ".api.functions", ".api.handover")


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    homes = (import_module(home, __name__) for home in _HOMES)
    return next(getattr(home, name) for home in homes if hasattr(home, name))


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
