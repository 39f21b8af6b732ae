"""Work on long arrays a batch at a time, on several cores.

A batch's temporary arrays fit in the processor's cache, and bound memory whatever the input. NumPy,
SciPy's k-d tree and shapely release the interpreter lock, so threads are enough.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...heartbeat import beat

BATCH = 2**15
"""Rows, or pairs of a point and a segment, that are handled at once."""

THREADS = min(os.cpu_count() or 1, 4)

Item = TypeVar("Item")
Result = TypeVar("Result")


def batches(rows: int, size: int = BATCH) -> list[slice]:
    """Slices that cover some rows. There is always one."""
    return [slice(start, start + size) for start in range(0, max(rows, 1), size)]


def in_parallel(job: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """`map` on threads. It takes only a few items ahead, so they need not all fit in memory."""
    beat()
    items = iter(items)
    first = list(islice(items, 2))
    if len(first) < 2:
        yield from map(job, first)
        return
    with ThreadPoolExecutor(THREADS) as pool:
        running = deque[Future[Result]]()
        for item in chain(first, items):
            beat()
            running.append(pool.submit(job, item))
            if len(running) > 2 * THREADS:
                yield running.popleft().result()
        yield from (each.result() for each in running)


def rowwise(function: Callable[..., NDArray[Any]], *arrays: NDArray[Any]) -> NDArray[Any]:
    """``function(*arrays)``, where each row of the result depends on that row of the arrays alone.

    >>> rowwise(np.add, np.arange(3), np.arange(3)).tolist()
    [0, 2, 4]
    """
    # Geometries are slow, and other threads would not reuse the memory that this one has freed.
    rows, shapes = len(arrays[0]), arrays[0].dtype == object
    if len(parts := batches(rows, BATCH // 8 if shapes else BATCH)) == 1:
        return function(*arrays)
    mapped: Any = map if shapes else in_parallel
    results = mapped(lambda part: function(*(each[part] for each in arrays)), parts)
    first = next(results)
    whole = np.empty((rows, *first.shape[1:]), first.dtype)
    for part, result in zip(parts, chain([first], results), strict=True):
        beat()
        whole[part] = result
    return whole
