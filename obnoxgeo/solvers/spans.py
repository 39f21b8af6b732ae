"""Parts of edges, and set operations on them."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Columns, Floats, Ints, equal_pairs, run_starts
from ..heartbeat import beat
from .problem import Derived, Problem


@dataclass(frozen=True, eq=False)
class Spans(Columns):
    """The closed intervals ``low[k] .. high[k]``, as offsets from the first vertex of ``edge[k]``.

    The set operations return disjoint spans, in order. A span may be a single point.
    """

    edge: Ints
    low: Floats
    high: Floats

    @classmethod
    def whole(cls, length: Floats) -> "Spans":
        return cls(np.arange(len(length)), np.zeros(len(length)), length)

    def __len__(self) -> int:
        return len(self.edge)

    @property
    def length(self) -> float:
        return float((self.high - self.low).sum())

    @property
    def columns(self) -> tuple[Ints, Floats, Floats]:
        return self.edge, self.low, self.high

    @property
    def ends(self) -> "Spans":
        """As points: all the low ones, and then all the high ones."""
        offset = np.append(self.low, self.high)
        return Spans(np.tile(self.edge, 2), offset, offset)

    def with_ends(self, length: Floats) -> "Spans":
        """Running past the vertices that they reach, so that `without` takes those away too."""
        high = np.where(self.high < length[self.edge], self.high, np.inf)
        return Spans(self.edge, np.where(self.low > 0, self.low, -np.inf), high)

    def solid(self) -> "Spans":
        """Without the single points."""
        return self[self.high > self.low]

    def merged(self) -> "Spans":
        """The union of these spans."""
        return self.without(self[:0])

    def within(self, other: "Spans") -> "Spans":
        """What is also in `other`."""
        return self._sweep(other, keep=True)

    def each_within(self, other: "Spans", *, solid: bool = True) -> tuple["Spans", Ints]:
        """Each span's parts in `other`, which must be in order, and the span that each is from."""
        mine, index = equal_pairs(self.edge, other.edge)
        theirs = other[index]
        low, high = np.maximum(self.low[mine], theirs.low), np.minimum(self.high[mine], theirs.high)
        kept = low < high if solid else low <= high
        return Spans(theirs.edge, low, high)[kept], mine[kept]

    def search(self, edge: Ints, offset: Floats) -> Ints:
        """How many of these spans, which must be in order, start at or before each point."""
        # numpy orders complex numbers by their real parts first.
        return np.searchsorted(self.edge + 1j * self.low, edge + 1j * offset, side="right")

    def without(self, other: "Spans") -> "Spans":
        """What is not strictly inside `other`: the ends of its spans stay."""
        return self._sweep(other.solid(), keep=False)

    def _sweep(self, other: "Spans", *, keep: bool) -> "Spans":
        beat()
        mine, theirs = len(self), len(other)
        # The sort is stable, so this order settles events at one offset: gains before losses.
        gain, loss = (other.low, other.high) if keep else (other.high, other.low)
        offset = np.concatenate([gain, self.low, self.high, loss])
        edge = np.concatenate([other.edge, self.edge, self.edge, other.edge])
        key = edge.astype(complex)  # sorted in one go, spans that are in order need only merging
        key.imag = offset
        order = np.argsort(key, kind="stable")
        del key
        kind = np.repeat(np.arange(4, dtype=np.int8), [theirs, mine, mine, theirs])[order]
        in_mine = np.cumsum(np.array([0, 1, -1, 0], np.int32)[kind], dtype=np.int32) > 0
        gained = np.cumsum(np.array([1, 0, 0, -1], np.int32)[kind], dtype=np.int32)
        inside = in_mine & (gained > 0 if keep else gained >= 0)
        changes = order[np.diff(inside, prepend=False)]
        return Spans(edge[changes[0::2]], offset[changes[0::2]], offset[changes[1::2]])


def restricted(problem: Problem, allowed: Spans) -> Derived:
    """The problem with its edges cut so that just these disjoint, ordered spans are allowed."""
    length = problem.length[allowed.edge]
    whole = (allowed.low <= 0) & (allowed.high >= length)
    mask = np.zeros(len(problem.u), dtype=bool)
    mask[allowed.edge[whole]] = True
    part, length = allowed[~whole], length[~whole]
    if not len(part):  # a copy of a large network would set the peak memory
        return Derived(replace(problem, allowed=mask), np.arange(len(mask)), np.zeros(len(mask)))
    # An edge becomes the chain u, low, high, low, high, …, v; it keeps the link from u itself.
    first = run_starts(part.edge)
    last = np.roll(first, -1)
    low = problem.n + 2 * np.arange(len(part), dtype=np.int32)
    onward = np.where(last, problem.v[part.edge], low + 2)
    gap = np.where(last, length, np.roll(part.low, -1)) - part.high
    v, lengths = problem.v.copy(), problem.length.copy()
    v[part.edge[first]], lengths[part.edge[first]] = low[first], part.low[first]
    cut = Problem(
        np.concatenate([problem.u, low, low + 1]),
        np.concatenate([v, low + 1, onward]),
        np.concatenate([lengths, part.high - part.low, gap]),
        np.concatenate([problem.r, np.zeros(2 * len(part))]),
        np.concatenate([mask, np.ones(len(part), dtype=bool), np.zeros(len(part), dtype=bool)]),
    )
    edge = np.concatenate([np.arange(len(mask)), part.edge, part.edge])
    return Derived(cut, edge, np.concatenate([np.zeros(len(mask)), part.low, part.high]))
