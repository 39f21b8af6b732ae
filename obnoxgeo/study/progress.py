"""Tell a front end how far a run has come."""

from collections.abc import Callable

Listener = Callable[[str, float], None]
"""Receives the stage and the fraction done. It may raise, to cancel the run."""


class Progress:
    def __init__(self, listener: Listener | None = None) -> None:
        self._listener = listener
        self._stage, self._start, self._end, self._share = "", 0.0, 0.0, 0.0

    def stage(self, name: str, until: float) -> None:
        """Begin a stage that ends when the fraction `until` of the run is done."""
        self._stage, self._start, self._end = name, self._end, max(until, self._end)
        self._share = 0.0
        self.reach(0.0)

    def reach(self, share: float) -> None:
        """This share of the stage is done."""
        self._share = share = max(share, self._share)
        if self._listener:
            self._listener(self._stage, self._start + share * (self._end - self._start))

    def tick(self) -> None:
        """One more step is done, of a number that is not known beforehand."""
        self.reach(self._share + (1 - self._share) * 0.05)

    def wait(self) -> None:
        """A second has passed. The share creeps on, so that it still moves after many minutes."""
        self.reach(self._share + (1 - self._share) ** 2 * 0.02)
