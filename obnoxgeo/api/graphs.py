"""Solve on plain graphs, which have no geography: networkx graphs, or arrays."""

import math
from collections.abc import Callable
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, OptionError
from ..solvers.any_network.balance import Balance, Compromise
from ..solvers.dispatch import Solution, solve
from ..solvers.distance import NetworkDistance
from ..solvers.harm import NetworkHarm
from ..solvers.names import TIME_LIMIT
from ..solvers.problem import numbers, refuse, validated
from ..solvers.several.alternatives import alternatives
from ..solvers.several.facilities import Placement, place_apart
from ..solvers.several.levels import Terms
from ..solvers.several.programme import Clock
from ..solvers.spans import Spans
from ..wording import listing

if TYPE_CHECKING:
    import networkx as nx


def solve_graph(
    G: "nx.Graph", length: str = "length", weight: str = "weight", solver: str = "auto"
) -> Solution:
    """Find the obnoxious center of a networkx graph, as `solve` does.

    Parameters
    ----------
    G : networkx.Graph
        Any graph or multigraph. Directions are ignored, and two opposite edges of the same length
        are one.
    length : str, default "length"
        The edge attribute with the length.
    weight : str, default "weight"
        The node attribute with the paper's w. A node that lacks it has no site.
    solver : str, default "auto"
        As for `solve`.

    Returns
    -------
    Solution
        Its edges are ``(u, v)``, or ``(u, v, key)`` in a multigraph, and offsets are from u.

    Examples
    --------
    >>> import networkx as nx
    >>> from obnoxgeo import solve_graph
    >>> G = nx.Graph([("a", "b", {"length": 9})])
    >>> nx.set_node_attributes(G, {"a": 1, "b": 2}, "weight")
    >>> found = solve_graph(G)
    >>> found.edge, found.offset
    (('a', 'b'), 6.0)
    """
    if not hasattr(G, "adj"):
        raise InputError(f"G must be a networkx graph, not {type(G).__name__}. See to_networkx.")
    edges = {edge: data.get(length) for edge, data in G.edges.items()}
    weights = {node: data.get(weight, math.inf) for node, data in G.nodes.items()}
    _require(edges, lambda c: 0 <= c < math.inf, f"Every edge needs a finite {length!r} from 0 up")
    _require(weights, lambda w: w > 0, f"A node's {weight!r} must be a positive number")
    if all(w == math.inf for w in weights.values()):
        raise InputError(f"There is no site: no node has a finite {weight!r}. Set it on the sites.")
    if G.is_directed():
        edges = _without_return_lanes(edges)
    number, labels = {node: k for k, node in enumerate(weights)}, list(edges)
    u, v = ([number[edge[end]] for edge in labels] for end in (0, 1))
    found = solve(u, v, list(edges.values()), list(weights.values()), solver)
    optima = tuple((labels[edge], offset) for edge, offset in found.optima)
    return replace(found, edge=labels[found.edge], optima=optima)


def solve_facilities(
    u: ArrayLike,
    v: ArrayLike,
    length: ArrayLike,
    weight: ArrayLike,
    facilities: int,
    separation: float,
    *,
    time_limit: float = TIME_LIMIT,
) -> Placement:
    """Place several facilities, every two at least `separation` apart along the edges.

    Maximises the least weighted distance from any facility to any site. It is exact on forests.
    With cycles the problem is NP-hard, and the result says how far from optimal it can be.

    Parameters
    ----------
    u, v, length, weight : array-like
        The graph and its sites, as for `solve`.
    facilities : int
        How many to place.
    separation : float
        In the unit of `length`.
    time_limit : float, default 60
        After so many seconds the result is the best so far.

    Returns
    -------
    Placement
        The points, with a proven bound.

    Examples
    --------
    >>> from obnoxgeo import solve_facilities
    >>> placed = solve_facilities([0], [1], [10], weight=[1, 1], facilities=2, separation=4)
    >>> round(placed.value, 9), placed.optimal
    (3.0, True)
    """
    if facilities != int(facilities) or facilities < 1 or not 0 < separation < float("inf"):
        raise OptionError(
            "Give a whole number of facilities from 1 up and a positive separation, "
            f"not {facilities} and {separation}."
        )
    if not time_limit > 0:
        raise OptionError(f"time_limit must be a positive number of seconds, not {time_limit}.")
    problem, count = validated(u, v, length, weight), int(facilities)
    harm, metric = NetworkHarm(problem, "auto", _nothing), NetworkDistance(problem)
    best, reached = harm.best(Spans.whole(problem.length)), harm.above(0.0)
    greedy = alternatives(
        harm, reached, count, lambda at: metric.too_near(at[-1], separation), best
    )
    terms = Terms(harm, metric, reached, separation)
    return place_apart(terms, greedy, count, Clock(time_limit, _nothing))


def solve_balanced(
    u: ArrayLike,
    v: ArrayLike,
    length: ArrayLike,
    weight: ArrayLike,
    service_weight: ArrayLike,
    balance: float,
) -> Compromise:
    """Find the point that minimises ``(1 − balance)·f − balance·g``, exactly, on any graph.

    g is the objective of `solve`, and f is the largest ``service_weight[j] · d(P, j)``.

    Parameters
    ----------
    u, v, length, weight : array-like
        The graph and its sites, as for `solve`.
    service_weight : array-like of float
        For each vertex; 0 where there is no service site.
    balance : float
        1 gives the obnoxious center, and 0 the classical weighted center.

    Returns
    -------
    Compromise
        The point, with both terms.

    Examples
    --------
    >>> from obnoxgeo import solve_balanced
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
    objective = Balance(harm, NetworkDistance(problem), vertex, service[vertex], balance, _nothing)
    return objective.solve(objective.served, balance)


def _nothing() -> None:
    """Nobody is watching the progress."""


def _require(values: dict[Any, Any], fine: Callable[[Any], bool], rule: str) -> None:
    bad = [key for key, x in values.items() if not (isinstance(x, Real) and fine(x))]
    if bad:
        shown = (f"{key!r} has {values[key]!r}" for key in bad)
        raise InputError(f"{rule}, but {listing(shown, len(bad))}.")


def _without_return_lanes(edges: dict[Any, float]) -> dict[Any, float]:
    kept, unmatched = {}, dict[tuple[Any, Any], list[float]]()
    for edge, length in edges.items():
        opposite = unmatched.get((edge[1], edge[0]), [])
        twin = next((c for c in opposite if math.isclose(c, length, rel_tol=1e-12)), None)
        if twin is None:
            kept[edge] = length
            unmatched.setdefault((edge[0], edge[1]), []).append(length)
        else:
            opposite.remove(twin)
    return kept
