"""Solve on a networkx graph."""

import math
from collections.abc import Callable
from dataclasses import replace
from numbers import Real
from typing import Any

from ..errors import InputError
from ..solvers.dispatch import Solution, solve
from ..wording import listing


def solve_graph(
    G: Any, length: str = "length", weight: str = "weight", solver: str = "auto"
) -> Solution:
    """`solve` for a networkx graph.

    Parameters
    ----------
    G
        Any graph or multigraph. Directions are ignored, and two opposite edges of the same length
        are one.
    length
        The edge attribute with the length.
    weight
        The node attribute with the paper's w. A node that lacks it has no site.

    Returns
    -------
    Solution
        Its edges are ``(u, v)``, or ``(u, v, key)`` in a multigraph, and offsets are from u.

    Examples
    --------
    >>> import networkx as nx
    >>> G = nx.Graph([("a", "b", {"length": 9})])
    >>> nx.set_node_attributes(G, {"a": 1, "b": 2}, "weight")
    >>> found = solve_graph(G)
    >>> found.edge, found.offset
    (('a', 'b'), 6.0)
    """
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


def _require(values: dict[Any, Any], fine: Callable[[Any], bool], rule: str) -> None:
    bad = [
        f"{key!r} has {x!r}" for key, x in values.items() if not (isinstance(x, Real) and fine(x))
    ]
    if bad:
        raise InputError(f"{rule}, but {listing(bad, len(bad))}.")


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
