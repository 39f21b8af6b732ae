"""Section 7: a facility that must be near friendly sites and far from sensitive ones.

Minimise ``(1 − q)·f(P) − q·g(P)``, where ``f = max_j w_j·d(P, j)`` over the service sites and g is
the obnoxious objective. That is the paper's expected cost E less its constant ``q·M``.

Along an edge, a service site is a tent ``w·min(a + t, b − t)`` and a sensitive site is two lines.
Leaving sites out can only lower the cost, so a few of them give each edge a lower bound. The edge
with the lowest bound is solved exactly, the sites that bind there tighten the other edges' bounds,
and this repeats until no bound is below the best cost. Memory is linear.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError
from ..distance import LinearRef, NetworkDistance
from ..harm import Maximiser
from ..optima import Optima, Side
from ..spans import Spans
from .newton import Balls

# A model is eight lines (slope, intercept) in the offset t. Rows 0–3 are for one end of a stretch
# and rows 4–7 for the other: a tent's rising and falling side, then a rising and a falling g line.
_TENTS, _HARM = (0, 1, 4, 5), (2, 3, 6, 7)
_CORNERS = np.array([*combinations(_TENTS, 2), *combinations(_HARM, 2)]).T


@dataclass(frozen=True)
class Compromise:
    """The point that best balances service and harm.

    Attributes
    ----------
    cost : float
        ``(1 − balance)·service − balance·value``.
    service : float
        The largest weighted distance to a service site.
    value : float
        The least weighted distance to a sensitive site.
    edge : int
        The edge that the point is on.
    offset : float
        How far along that the point is, from its first vertex.

    Examples
    --------
    >>> obnoxgeo.solve_balanced([0], [1], [8], [1, float("inf")], [0, 1], balance=0.5).offset
    8.0
    """

    cost: float
    service: float
    value: float
    edge: int
    offset: float


class Balance:
    """A `Maximiser` whose value is the negative cost at balance `q`."""

    def __init__(
        self,
        harm: Maximiser,
        metric: NetworkDistance,
        vertex: Ints,
        weight: Floats,
        q: float,
        tick: Callable[[], None],
    ) -> None:
        problem = self._problem = metric.problem
        self._harm, self._vertex, self._weight, self.q, self._tick = harm, vertex, weight, q, tick
        self._from = metric.from_vertex
        self._balls, self._sites = Balls(problem), np.flatnonzero(problem.r)
        heaviest = int(weight.argmax())
        distance, limits = self._from(vertex[heaviest]), self._balls.limits(0.0)
        if np.isinf(distance[vertex]).any() or not limits.r[vertex].all():
            raise InputError(
                "No point reaches all service sites and a sensitive site: they lie on separate "
                "components. Connect the network, or keep the sites of one component."
            )
        served = np.isfinite(distance[problem.u])
        self.served = Spans.whole(problem.length)[served]
        """The only edges that can be asked about."""
        self._edges, self._row = self.served.edge, np.cumsum(served) - 1
        half = np.concatenate([self._tent(heaviest, distance), self._harm_lines(limits)], axis=1)
        self._model = np.tile(half, (1, 2, 1))
        self._tried = {heaviest}

    def best(self, allowed: Spans) -> Optima:
        found = self.solve(allowed, self.q)
        return Optima(-found.cost, np.array([found.edge]), np.array([found.offset]))

    def solve(self, allowed: Spans, q: float) -> Compromise:
        """The best point at any balance. What earlier calls learnt speeds up later ones."""
        if q == 1:
            return self.at(LinearRef.first_of(self._harm.best(allowed)), q)
        best: Compromise | None = None
        while len(allowed):
            self._tick()
            bound = self.bounds(allowed, q)
            if best and bound.min() >= best.cost - _rounding(best, q):
                break
            k = int(bound.argmin())
            found, binding = self._solve_span(allowed[k : k + 1], q)
            best = min(best or found, found, key=lambda each: each.cost)
            self._tighten(binding, found.value if q > 0 else None)
            bound[k] = np.inf
            allowed = allowed[bound < best.cost]
        if best is None:
            raise InputError(
                "The service sites are on no edge. Put them on vertices that have one."
            )
        return best

    def bounds(self, spans: Spans, q: float) -> Floats:
        """No point of each span costs less."""
        return _lowest(self._model[self._row[spans.edge]], spans.low, spans.high, q)[0]

    def at(self, point: LinearRef, q: float) -> Compromise:
        return self._solve_span(point.span, q)[0]

    def trade_off(self, allowed: Spans, most: int) -> list[Compromise]:
        """Up to `most` points that are each best for some balance, from q = 0 to q = 1.

        Between two known points, try the balance at which they cost the same (Aneja and Nair,
        1979). Either a new point beats both, or there is none between them. The widest gap goes
        first, so the points spread evenly whatever the units of the two terms.
        """
        found = [self.solve(allowed, 0.0), self.solve(allowed, 1.0)]
        gaps = [(found[0], found[1])]
        while gaps and len(found := _undominated(found)) < most:
            gaps.sort(key=lambda g: (g[1].service - g[0].service) * (g[1].value - g[0].value))
            near, far = gaps.pop()
            if far.service <= near.service or far.value <= near.value:
                continue
            q = tipping_point(near, far)
            middle = self.solve(allowed, q)
            if middle.cost < (1 - q) * near.service - q * near.value - 100 * _rounding(middle, q):
                found.append(middle)
                gaps += [(near, middle), (middle, far)]
        return _undominated(found)

    def _solve_span(self, span: Spans, q: float) -> tuple[Compromise, set[int]]:
        """The exact best point of one span, and the service sites that shaped the cost there."""
        problem, edge = self._problem, int(span.edge[0])
        a, b = self._from(problem.u[edge]), self._from(problem.v[edge]) + problem.length[edge]
        tents = _lines(self._weight, a[self._vertex], b[self._vertex])
        sites = self._sites[np.isfinite(a[self._sites])]
        harm = _lines(1 / problem.r[sites], a[sites], b[sites])
        binding: set[int] = set()

        def exact(t: float) -> tuple[Compromise, Floats]:
            """The cost at an offset, and half a model that is exact there."""
            service, clearance = _at(tents, t).min(axis=1), _at(harm, t)
            f, g = float(service.max()), max(float(clearance.min()), 0.0)
            binding.add(j := int(service.argmax()))
            half = np.concatenate([tents[j], harm[clearance.argmin(axis=0), [0, 1]]])
            return Compromise((1 - q) * f - q * g, f, g, edge, t), half

        # The same bounding, within the edge: split wherever the model's minimum is not real.
        stretches = [(exact(float(span.low[0])), exact(float(span.high[0])))]
        best = min((end for end, _ in stretches[0]), key=lambda each: each.cost)
        while stretches:
            (start, first), (stop, second) = ends = stretches.pop()
            sited = np.concatenate([first, second])[None]
            bound, t = _lowest(sited, np.array([start.offset]), np.array([stop.offset]), q)
            if bound[0] < best.cost - _rounding(best, q) and start.offset < t[0] < stop.offset:
                middle = exact(float(t[0]))
                best = min(best, middle[0], key=lambda each: each.cost)
                stretches += [(ends[0], middle), (middle, ends[1])]
        return best, binding

    def _tighten(self, binding: set[int], level: float | None) -> None:
        """At each end of every edge, keep whichever lines are the tighter."""
        ends: dict[int, Floats | float] = {0: 0.0, 4: self._problem.length[self._edges, None]}
        for j in sorted(binding - self._tried):
            self._tried.add(j)
            tent = self._tent(j, self._from(self._vertex[j]))
            for row, t in ends.items():
                kept = self._model[:, row : row + 2]
                higher = _at(tent, t).min(axis=1) > _at(kept, t).min(axis=1)
                kept[higher] = tent[higher]
        if level is not None and not self._balls.equal:
            lines = self._harm_lines(self._balls.limits(level))
            for row, t in ends.items():
                kept = self._model[:, row + 2 : row + 4]
                lower = _at(lines, t) < _at(kept, t)
                kept[lower] = lines[lower]

    def _tent(self, j: int, distance: Floats) -> Floats:
        problem, edge = self._problem, self._edges
        far = distance[problem.v[edge]] + problem.length[edge]
        return _lines(self._weight[j], distance[problem.u[edge]], far)

    def _harm_lines(self, limits: Side) -> Floats:
        problem, edge = self._problem, self._edges
        left, right = limits[problem.u[edge]], limits[problem.v[edge]]
        rising = _lines(1 / left.r, left.distance, left.distance)[:, 0]
        far = right.distance + problem.length[edge]
        return np.stack([rising, _lines(1 / right.r, far, far)[:, 1]], axis=1)


def tipping_point(near: Compromise, far: Compromise) -> float:
    """The balance at which two points cost the same."""
    extra = far.service - near.service
    return extra / (extra + far.value - near.value)


def _undominated(points: list[Compromise]) -> list[Compromise]:
    kept: list[Compromise] = []
    for point in sorted(points, key=lambda each: (each.service, -each.value)):
        if not kept or point.value > kept[-1].value * (1 + 1e-9):
            if kept and point.service <= kept[-1].service * (1 + 1e-9):
                kept.pop()
            kept.append(point)
    return kept


def _rounding(point: Compromise, q: float) -> float:
    return 1e-11 * ((1 - q) * point.service + q * point.value)


def _lines(weight: Floats | float, a: Floats, b: Floats) -> Floats:
    """``weight·(a + t)`` and ``weight·(b − t)``, with shape (sites or edges, 2, 2)."""
    w = np.broadcast_to(weight, a.shape)
    return np.stack([w, w * a, -w, w * b], axis=1).reshape(-1, 2, 2)


def _at(lines: Floats, t: Floats | float) -> Floats:
    return lines[..., 0] * t + lines[..., 1]


def _lowest(sited: Floats, low: Floats, high: Floats, q: float) -> tuple[Floats, Floats]:
    """Each model's least cost between two offsets, and where it is: at an end or a corner."""
    slope, intercept = sited[..., 0], sited[..., 1]
    run = slope[:, _CORNERS[0]] - slope[:, _CORNERS[1]]
    rise = intercept[:, _CORNERS[1]] - intercept[:, _CORNERS[0]]
    corners = np.divide(rise, run, out=np.zeros_like(rise), where=run != 0)
    t = np.clip(np.column_stack([low, high, corners]), low[:, None], high[:, None])
    line = [_at(sited[:, k, None], t) for k in range(8)]
    f = np.maximum(np.minimum(line[0], line[1]), np.minimum(line[4], line[5]))
    g = np.minimum(np.minimum(line[2], line[3]), np.minimum(line[6], line[7]))
    cost = (1 - q) * f - q * g
    least = np.arange(len(t)), cost.argmin(axis=1)
    return cost[least], t[least]
