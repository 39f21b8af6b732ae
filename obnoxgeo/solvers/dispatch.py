"""Choose the solver that fits a problem, and run it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, OptionError
from ..wording import count, term
from .any_network.newton import solve_network
from .dijkstra import components
from .kernels.forest import Forest, rooted
from .kernels.jit import compiles
from .names import SOLVERS
from .optima import Optima
from .paper.extended_star import solve_extended_star
from .paper.path import solve_path
from .paper.star import solve_star
from .paper.tree import solve_tree
from .paper.tree_offline import solve_tree_offline
from .paper.unweighted_tree import solve_unweighted_tree
from .problem import Problem, validated

SMALL = 5000
"""Above this many vertices, `network` is much faster than a kernel that is not compiled."""

_ON_FORESTS: dict[str, Callable[[Forest], Optima]] = {
    "path": solve_path,
    "star": solve_star,
    "extended-star": solve_extended_star,
    "unweighted-tree": solve_unweighted_tree,
    "tree": solve_tree,
    "tree-offline": solve_tree_offline,
}


@dataclass(frozen=True)
class Solution:
    """An obnoxious center.

    Attributes
    ----------
    value : float
        The least weighted distance from the point to a site.
    edge : int or tuple
        The edge that the point is on; from `solve_graph`, its label. It is the first of `optima`.
    offset : float
        How far along that the point is, from its first vertex.
    solver : str
        The solver that ran.
    optima : tuple
        ``(edge, offset)`` for every edge that attains the value, in the order of the edges. An
        optimal vertex appears once for each of its edges.

    Examples
    --------
    >>> obnoxgeo.solve([0], [1], length=[9], weight=[1, 2])
    Solution(value=6.0, edge=0, offset=6.0, solver='path')
    """

    value: float
    edge: Any
    offset: float
    solver: str
    optima: tuple[tuple[Any, float], ...] = field(repr=False)


def solve(
    u: ArrayLike, v: ArrayLike, length: ArrayLike, weight: ArrayLike, solver: str = "auto"
) -> Solution:
    """Find the point P on a graph's edges that maximises ``min_i weight[i] · d(P, i)``.

    Parameters
    ----------
    u, v : array-like of int
        Edge k joins the vertices ``u[k]`` and ``v[k]``, numbered from 0. Parallel edges, loops and
        several components are allowed. A component with no site never wins.
    length : array-like of float
        Of each edge.
    weight : array-like of float
        The paper's w for each vertex, and inf where there is no site. A *small* weight keeps the
        point far away.
    solver : str, default "auto"
        "auto", "path", "star", "extended-star", "unweighted-tree", "tree", "tree-offline" or
        "network". All are exact.

    Returns
    -------
    Solution
        The point and its value, and all points that tie.

    Raises
    ------
    InputError
        If the arrays are not a graph with a site, or the solver does not fit its shape.

    Examples
    --------
    >>> from obnoxgeo import solve
    >>> found = solve([0, 1], [1, 2], length=[4, 8], weight=[1, float("inf"), 2])
    >>> found.value, found.edge, found.offset, found.solver
    (8.0, 1, 4.0, 'path')
    """
    name, found = run(validated(u, v, length, weight), solver)
    order = np.argsort(found.edge)
    optima = tuple(zip(found.edge[order].tolist(), found.offset[order].tolist(), strict=True))
    return Solution(found.value, *optima[0], name, optima)


def run(
    problem: Problem,
    solver: str = "auto",
    tick: Callable[[], None] = lambda: None,
    *,
    paper_only: bool = False,
) -> tuple[str, Optima]:
    """The name of the solver that ran, and what it found.

    With `paper_only`, "auto" keeps to the tree solvers on a forest even where they are slower.
    """
    if solver != "auto" and solver not in SOLVERS:
        raise OptionError(f"There is no solver {solver!r}. Choose auto, {', '.join(SOLVERS)}.")
    if solver == "auto" and not paper_only and problem.n > SMALL:
        # Counting the edges comes first, since it spares a road network the import of numba.
        is_slower = len(problem.u) >= problem.n or not compiles(problem.n)
        solver = "network" if is_slower else solver
    forest = None if solver == "network" else rooted(problem, prefer_star=solver == "star")
    fitting = _fitting(forest)
    name = fitting[0] if solver == "auto" else solver
    if name not in fitting:
        remedy = f"Solvers that fit: {', '.join(fitting)}."
        if forest is None:
            remedy += f" To run a tree solver, extract a spanning tree with {term.tree}."
        raise InputError(
            f"The solver {name!r} does not fit this network, which {_shape(problem, forest)}. "
            f"{remedy}"
        )
    if forest is None:
        return name, solve_network(problem, tick)
    return name, _ON_FORESTS[name](forest)


def _fitting(forest: Forest | None) -> list[str]:
    if forest is None:
        return ["network"]
    fits = {*forest.shapes, "tree", "tree-offline", "network"}
    if forest.problem.unweighted:
        fits.add("unweighted-tree")
    return [name for name in SOLVERS if name in fits]


def _shape(problem: Problem, forest: Forest | None) -> str:
    if forest is None:
        parts = int(components(problem.n, problem.u, problem.v).max()) + 1
        return f"has {count(len(problem.u) - problem.n + parts, 'cycle')}"
    shape = next((name for name in SOLVERS if name in forest.shapes), "tree").replace("-", " ")
    weights = "equal" if problem.unweighted else "unequal"
    if np.count_nonzero((forest.parent < 0) & (forest.size > 1)) > 1:
        return f"is a forest of {shape}s with {weights} weights"
    return f"is {'an' if shape[0] == 'e' else 'a'} {shape} with {weights} weights"
