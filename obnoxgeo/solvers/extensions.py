"""The problems of section 7 on plain arrays."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, OptionError
from .alternatives import Ruler, alternatives
from .balance import Balance, Compromise
from .facilities import Placement, place_facilities
from .harm import NetworkHarm
from .problem import numbers, refuse, validated
from .spans import Spans


def solve_facilities(
    u: ArrayLike,
    v: ArrayLike,
    length: ArrayLike,
    weight: ArrayLike,
    facilities: int,
    separation: float,
) -> Placement:
    """Place several facilities, every two at least `separation` apart along the edges.

    Maximises the least weighted distance from any facility to any site. The first four arguments
    are those of `solve`. The result is exact on forests. With cycles the problem is NP-hard, and
    the result says how far from optimal it can be.

    Examples
    --------
    >>> placed = solve_facilities([0], [1], [10], weight=[1, 1], facilities=2, separation=4)
    >>> round(placed.value, 9), placed.optimal
    (3.0, True)
    """
    if facilities != int(facilities) or facilities < 1 or not 0 < separation < float("inf"):
        raise OptionError(
            "Give a whole number of facilities from 1 up and a positive separation, "
            f"not {facilities} and {separation}."
        )
    problem, count = validated(u, v, length, weight), int(facilities)
    harm, ruler = NetworkHarm(problem, "auto", _nothing), Ruler(problem)
    best, reached = harm.best(Spans.whole(problem.length)), harm.above(0.0)
    greedy = alternatives(harm, ruler, reached, count, separation, best)
    return place_facilities(harm, ruler, reached, greedy, count, separation, _nothing)


def solve_balanced(
    u: ArrayLike,
    v: ArrayLike,
    length: ArrayLike,
    weight: ArrayLike,
    service_weight: ArrayLike,
    balance: float,
) -> Compromise:
    """Find the point that minimises ``(1 − balance)·f − balance·g``, exactly, on any graph.

    g is the objective of `solve`, whose arguments come first. f is the largest
    ``service_weight[j] · d(P, j)``, and `service_weight` is 0 where there is no service site.
    Balance 1 gives the obnoxious center, and balance 0 the classical weighted center.

    Examples
    --------
    >>> inf = float("inf")
    >>> solve_balanced([0, 1], [1, 2], [4, 6], [1, inf, inf], [0, 1, 0], balance=0.25)
    Compromise(cost=-1.0, service=0.0, value=4.0, edge=0, offset=4.0)
    """
    problem = validated(u, v, length, weight)
    service = numbers("service_weight", service_weight)
    bad = ~((service >= 0) & (service < np.inf))
    refuse("service_weight", service, bad, "Each service weight must be finite and not negative")
    if len(service) != problem.n or not service.any():
        raise InputError(
            f"service_weight needs one entry for each of the {problem.n} vertices, and at least "
            "one must be positive."
        )
    if not 0 <= balance <= 1:
        raise OptionError(f"balance must be from 0 to 1, not {balance}.")
    vertex = np.flatnonzero(service)
    harm = NetworkHarm(problem, "auto", _nothing)
    objective = Balance(harm, Ruler(problem), vertex, service[vertex], balance, _nothing)
    return objective.solve(objective.served, balance)


def _nothing() -> None:
    """Nobody is watching the progress."""
