"""The definition of the problem, in exact fractions. It shares no code with the solvers."""

from fractions import Fraction
from itertools import product
from math import inf

import pytest


class BruteForce:
    def __init__(self, u, v, length, weight, allowed=None):
        self.edges = [(a, b, Fraction(c)) for a, b, c in zip(u, v, length, strict=True)]
        self.sites = {i: Fraction(w) for i, w in enumerate(weight) if w != inf}
        self.distance = {i: self._bellman_ford(i) for i in self.sites}
        self.best = {
            k: max(self.value_at(k, t) for t in self._corners(k))
            for k in range(len(u))
            if (allowed is None or allowed[k]) and self._lines(k)
        }
        self.value = max(self.best.values(), default=None)

    def _bellman_ford(self, source):
        known, changed = {source: Fraction(0)}, True
        while changed:
            changed = False
            for a, b, c in self.edges:
                for x, y in ((a, b), (b, a)):
                    if x in known and (y not in known or known[x] + c < known[y]):
                        known[y], changed = known[x] + c, True
        return known

    def _lines(self, k):
        a, b, _ = self.edges[k]
        reaching = [i for i in self.sites if a in self.distance[i]]
        return [(self.sites[i], self.distance[i][a], self.distance[i][b]) for i in reaching]

    def _corners(self, k):
        c = self.edges[k][2]
        crossings = {
            (w2 * (db + c) - w1 * da) / (w1 + w2)
            for (w1, da, _), (w2, _, db) in product(self._lines(k), repeat=2)
        }
        return {Fraction(0), c} | {t for t in crossings if 0 < t < c}

    def value_at(self, k, offset):
        t, c = Fraction(offset), self.edges[k][2]
        assert 0 <= t <= c
        return min(w * min(da + t, db + c - t) for w, da, db in self._lines(k))

    def confirm(self, value, optima):
        """The value is right, no optimal edge is missing, and every point has the value."""
        expected = pytest.approx(float(self.value), rel=1e-9, abs=0)
        assert value == expected
        edges = [edge for edge, _ in optima]
        assert len(set(edges)) == len(edges)
        assert {k for k, best in self.best.items() if best == self.value} <= set(edges)
        assert set(edges) <= set(self.best)
        for edge, offset in optima:
            assert float(self.value_at(edge, offset)) == expected
