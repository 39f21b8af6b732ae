"""Let long loops, however deep, show that a run goes on, without each being handed a listener."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

EVERY = 1.0
"""Seconds."""

_BEAT = ContextVar[Callable[[], None]]("beat", default=lambda: None)


class _Stopped(BaseException):
    """Carries a listener's exception past the readers, which would take it for a damaged file."""


def beat() -> None:
    """Call this often. It does nothing on another thread, or outside `beating`."""
    _BEAT.get()()


@contextmanager
def beating(listener: Callable[[], None]) -> Iterator[None]:
    last = time.monotonic()

    def now_and_then() -> None:
        nonlocal last
        if time.monotonic() - last > EVERY:
            last = time.monotonic()
            try:
                listener()
            except Exception as error:
                raise _Stopped(error) from None

    token = _BEAT.set(now_and_then)
    try:
        yield
    except _Stopped as stopped:
        raise stopped.args[0] from None
    finally:
        _BEAT.reset(token)
