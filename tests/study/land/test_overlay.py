"""The short cuts of overlays, against shapely's plain way."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from obnoxgeo.layers.cells import polygons
from obnoxgeo.layers.raster import Grid
from obnoxgeo.network.geodesy import earth
from obnoxgeo.network.geodesy.conformal import Conformal
from obnoxgeo.study.land import overlay

MAP = Conformal(earth.Plane.round(earth.cartesian(np.array([[9.0, 47.0]]))))
few = settings(max_examples=settings().max_examples // 10)


def cells(seed, share, side):
    chosen = np.random.default_rng(seed).random((side, side + 3)) < share
    chosen[0, 0] = True
    y, x = 10 * np.array(np.nonzero(chosen))
    found = polygons(Grid(chosen, 10 * np.eye(2, 3), None), chosen)
    return found, shapely.box(x, y, x + 10, y + 10)


@few
@given(seed=st.integers(0, 999), share=st.floats(0, 1), side=st.integers(1, 14))
def test_cells_become_valid_polygons(seed, share, side):
    found, boxes = cells(seed, share, side)
    assert shapely.is_valid(found).all()
    assert shapely.area(found).sum() == 100 * len(boxes)
    assert shapely.union_all(found).equals(shapely.union_all(boxes))


@pytest.mark.parametrize(("share", "metres"), [(0.8, 3), (0.6, 8), (0.02, 50), (0.01, 30)])
@pytest.mark.parametrize("at_once", [4, 1000])
def test_a_buffer_of_cells_is_never_short_nor_much_too_wide(share, metres, at_once, monkeypatch):
    monkeypatch.setattr(overlay, "AT_ONCE", at_once)
    found = cells(1, share, 40)[0]
    stairs = shapely.union_all([shapely.box(k, -200, k + 10, -190 + k) for k in range(0, 90, 10)])
    found = np.append(found, stairs)
    plain = overlay.without_notches(found, metres)
    parts = overlay.by_district(
        lambda k: overlay.dissolved(MAP, plain[k], np.full(len(k), metres), outside=True),
        shapely.bounds(plain)[:, :2],
    )
    zone, exact = shapely.MultiPolygon(list(parts)), shapely.union_all(found)
    assert zone.is_valid
    assert zone.covers(exact.buffer(0.99 * metres, quad_segs=32))
    assert exact.buffer(1.01 * metres + overlay.NOTCH, quad_segs=32).covers(zone)
