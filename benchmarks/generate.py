"""Seeded instances. The tests use the trees too."""

from pathlib import Path

import numpy as np
import pyogrio.raw
import shapely

from obnoxgeo.arrays import Floats, Ints

Instance = tuple[Ints, Ints, Floats, Floats]


def tree(
    shape: str, n: int, seed: int, spread: float = 1, share: float = 0.3, *, scrambled: bool = True
) -> Instance:
    """A tree with a site on `share` of its vertices, and log-normal weights."""
    rng = np.random.default_rng(seed)
    child = np.arange(1, n)
    parent = {
        "path": child - 1,
        "star": 0 * child,
        "extended-star": np.where(rng.random(n - 1) < 0.05, 0, child - 1),
        "random": rng.integers(0, child),
        "caterpillar": (child - 1) // 2 * 2,
        "balanced": (child - 1) // 2,
    }[shape]
    weight = np.where(rng.random(n) < share, rng.lognormal(0, spread, n), np.inf)
    weight[rng.integers(n)] = 1
    length = rng.uniform(0.5, 1.5, n - 1)
    if not scrambled:
        return parent, child, length, weight
    label, order, flip = rng.permutation(n), rng.permutation(n - 1), rng.random(n - 1) < 0.5
    u, v = np.where(flip, parent, child)[order], np.where(flip, child, parent)[order]
    return label[u], label[v], length, weight


def grid(side: int, sites: int, spread: float, seed: int = 1) -> Instance:
    rng, (u, v) = np.random.default_rng(seed), _lattice(side)
    weight = np.full(side * side, np.inf)
    weight[rng.choice(side * side, sites, replace=False)] = rng.lognormal(0, spread, sites)
    return u, v, rng.uniform(0.5, 1.5, len(u)), weight


def roads(path: Path, segments: int, sites: int) -> None:
    """A GeoPackage with the layers roads and sites.

    The roads are a shaken 200 m lattice with a quarter of its links missing, in random order. Each
    link is a crooked line of five segments.
    """
    rng, side = np.random.default_rng(1), round((segments / 5 / 1.5) ** 0.5)
    u, v = _lattice(side)
    kept = rng.permutation(len(u))[: segments // 5]
    corner = 200.0 * np.column_stack(np.divmod(np.arange(side * side), side)) + (380e3, 5_300e3)
    corner += rng.uniform(-60, 60, corner.shape)
    t = np.linspace(0, 1, 6)[:, None]
    lines = corner[u[kept], None] * (1 - t) + corner[v[kept], None] * t
    lines[:, 1:-1] += rng.uniform(-6, 6, lines[:, 1:-1].shape)
    places = rng.uniform(corner.min(axis=0), corner.max(axis=0), (sites, 2))
    layers = {
        "roads": ("LineString", shapely.linestrings(lines), {}),
        "sites": ("Point", shapely.points(places), {"population": rng.lognormal(6, 1, sites)}),
    }
    for name, (kind, geometry, columns) in layers.items():
        pyogrio.raw.write(
            str(path),
            shapely.to_wkb(geometry),
            list(columns.values()),
            list(columns),
            layer=name,
            geometry_type=kind,
            crs="EPSG:32633",
            layer_options={"SPATIAL_INDEX": "NO"},
        )


def _lattice(side: int) -> tuple[Ints, Ints]:
    number = np.arange(side * side).reshape(side, side)
    return np.append(number[:, :-1], number[:-1]), np.append(number[:, 1:], number[1:])
