"""P facilities, with the worst of them as good as can be.

Every two are at least M apart, or every service site has one within R, or both. With a separation
alone the search starts from the greedy placement, so it is never worse than the first P
alternatives.

Section 7 only remarks that several facilities on a path can be placed in O(n) time, with neither a
definition nor a method. These definitions and methods are ours, and do not meet that bound.
"""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from ..distance import LinearRef
from ..optima import Optima
from .levels import Search, Terms
from .programme import Clock, OutOfTimeError


@dataclass(frozen=True)
class Placement:
    """Several facilities.

    Attributes
    ----------
    value : float
        The value of the worst facility.
    upper_bound : float
        No placement of as many facilities has a greater value.
    points, values : tuple
        ``(edge, offset)`` and the value of each facility, best first.
    requested : int
        How many were asked for. There are fewer `points` if no more were found to fit.
    more_impossible : bool
        When fewer were placed: whether it is proven that not even one more fits.
    timed_out : bool
        Whether the time limit ended the search. Only then can a faster machine do better.

    Examples
    --------
    >>> placed = obnoxgeo.solve_facilities([0], [1], [10], [1, 1], facilities=3, separation=6)
    >>> len(placed.points), placed.more_impossible
    (2, True)
    """

    value: float
    upper_bound: float
    points: tuple[tuple[int, float], ...]
    values: tuple[float, ...] = field(repr=False)
    requested: int
    more_impossible: bool
    timed_out: bool = False

    @property
    def gap(self) -> float:
        """The fraction of `upper_bound` by which `value` falls short of it, as a float.

        Examples
        --------
        >>> obnoxgeo.solve_facilities([0], [1], [10], [1, 1], 2, separation=4).gap
        0.0
        """
        return 1 - self.value / self.upper_bound if self.upper_bound > self.value else 0.0

    @property
    def optimal(self) -> bool:
        """Whether the placement is proven best for the number placed, as a bool.

        Examples
        --------
        >>> obnoxgeo.solve_facilities([0], [1], [10], [1, 1], 2, separation=4).optimal
        True
        """
        return self.gap == 0


class NoPlacementError(Exception):
    """No placement that serves every site was found. Perhaps it is proven `impossible`."""

    def __init__(self, *, impossible: bool) -> None:
        super().__init__()
        self.impossible = impossible


def place_apart(terms: Terms, greedy: list[Optima], count: int, clock: Clock) -> Placement:
    """`count` facilities, or as many as fit. `greedy` is what `alternatives` returns for them."""
    points, top = [LinearRef.first_of(option) for option in greedy], greedy[0].value
    search, too_many, more_impossible = Search(terms, points, top, clock), count + 1, False
    with suppress(OutOfTimeError):
        while len(search.points) + 1 < too_many:
            trial = (len(search.points) + too_many) // 2
            feasible = search.fit(0.0, trial)
            if feasible.found:
                search.points = feasible.found
            else:
                too_many, more_impossible = trial, feasible.impossible
    placed = len(search.points)
    return _best(search, placed, count, more_impossible=more_impossible and too_many == placed + 1)


def place_serving(terms: Terms, top: float, count: int, clock: Clock) -> Placement:
    """`count` facilities that meet the demand. With no separation, the fewest that do as well.

    `top` is the best value of any point. Until there is a first placement, the clock raises.
    """
    search = Search(terms, [], top, clock)
    feasible = search.fit(0.0, count)
    if not feasible.found:
        raise NoPlacementError(impossible=feasible.impossible)
    search.points = feasible.found
    return _best(search, count, count, more_impossible=False)


def _best(search: Search, count: int, requested: int, *, more_impossible: bool) -> Placement:
    top, timed_out = search.bound, True
    with suppress(OutOfTimeError):
        search.raise_level(count)
        timed_out = False
    values = search.values()
    order, value = np.argsort(-values, kind="stable"), float(values.min())
    return Placement(
        value,
        search.bound if search.bound > value * (1 + 2 * search.closed) + 1e-11 * top else value,
        tuple((search.points[k].edge, search.points[k].offset) for k in order),
        tuple(values[order].tolist()),
        requested,
        more_impossible,
        timed_out,
    )
