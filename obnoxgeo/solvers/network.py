"""The exact solver for any network, cycles included.

One Dijkstra pass at level y finds, for every vertex x, the site whose ball reaches farthest past
it: the one that attains ``p(x) = min_i (d(x, i) − y·r_i)``. Edge (u, v) of length c has a free
point exactly when ``p(u) + p(v) + c ≥ 0``. Whatever the level, the two sites i and j found at an
edge's ends bound its value from above by ``(d(u, i) + c + d(v, j)) / (r_i + r_j)``.

The solver keeps each edge's least bound and tries the largest of them as the next level. That is
Newton's method on concave, piecewise linear functions, so it ends on the exact optimum. A pass
takes O(m log n) time and O(m) memory, and equal weights need only one.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from .optima import TIE, Optima, Side, highest, meeting_level, place
from .paths import PathForest, ShortestPaths, components
from .problem import Problem


class Balls:
    """The sites' balls on one network, at any level. `flow` is as in `ShortestPaths`."""

    def __init__(self, problem: Problem, flow: Ints | None = None) -> None:
        self._problem = problem
        self.equal = problem.unweighted
        self._sites = np.flatnonzero(problem.r)
        self._paths = ShortestPaths(problem.n, problem.u, problem.v, problem.length, flow)

    def forest(self, level: float) -> PathForest:
        """The shortest paths from the site that reaches farthest past each vertex."""
        start = level * self._lag if level > 0 else np.zeros(len(self._sites))
        return self._paths.forest(self._sites, start)

    def limits(self, level: float) -> Side:
        """The site that reaches farthest past each vertex; r is 0 where there is none."""
        if self.equal:
            distance = self._paths.distances(self._sites, np.zeros(len(self._sites)))
            return Side(distance, np.where(np.isinf(distance), 0.0, self._problem.r.max()))
        forest = self.forest(level)
        return Side(forest.distance, self._problem.r[forest.source])

    @cached_property
    def _lag(self) -> Floats:
        # Dijkstra needs starts that are not negative. Shifting each component on its own keeps a
        # huge ball in one from swallowing the digits of another.
        problem = self._problem
        component = components(problem.n, problem.u, problem.v)[self._sites]
        r = problem.r[self._sites]
        largest = np.zeros(component.max() + 1)
        np.maximum.at(largest, component, r)
        return largest[component] - r


def solve_network(problem: Problem, tick: Callable[[], None]) -> Optima:
    """Solve any problem. `tick` is called before each pass."""
    allowed = np.flatnonzero(problem.allowed)
    u, v, length = problem.u[allowed], problem.v[allowed], problem.length[allowed]
    value, best, limits = descend(
        Balls(problem), lambda limits: meeting_level(length, limits[u], limits[v]), tick
    )
    return place(value, allowed[best], length[best], limits[u[best]], limits[v[best]])


def descend(
    balls: Balls, bounds: Callable[[Side], Floats], tick: Callable[[], None]
) -> tuple[float, Ints, Side]:
    """Newton's method: the optimal level, the candidates that attain it, and the last pass.

    `bounds` turns a pass into an upper bound for each candidate.
    """
    bound: Floats | float = np.inf
    level = 0.0
    while True:
        tick()
        limits = balls.limits(level)
        bound = np.minimum(bound, bounds(limits))
        value = highest(np.max(bound))
        floor = value * (1 - TIE)
        # A bound from an earlier pass can tie with the optimum by chance. Only a pass at the
        # level itself shows that an edge is still free there.
        if balls.equal or level * (1 + 2 * TIE) >= value >= level:
            return value, np.flatnonzero(bound >= floor), limits
        level = floor
