"""Sites that stand for one another, and outlines in runs, change no figure."""

from unittest.mock import patch

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from obnoxgeo import locate, score
from obnoxgeo.network import snap, zones

from ...support import frame, near
from ..sampling import towns

few = settings(max_examples=settings().max_examples // 20)


def houses(seed, number):
    rng = np.random.default_rng(seed)
    x, y = rng.uniform((0, 0), (350, 400), (number, 2)).T
    shapes = shapely.box(x, y, x + rng.uniform(4, 30, number), y + rng.uniform(4, 130, number))
    return frame(*shapes, s=rng.choice([1, 1, 1, 2.5], number))


@few
@given(data=st.data(), seed=st.integers(0, 999), reach=st.sampled_from([60, 140]))
def test_a_crowd_with_a_reach(data, seed, reach):
    far = frame([(0, 0), (2500, 0)])
    lines = frame(*data.draw(towns())[0].geometry, *far.geometry)
    options = {"reach": reach, "node_crossings": True, "components": "all"}

    def figures():
        found = score(lines, houses(seed, 70), "s", at=frame((100, 0), (900, 0)), **options)
        return found.locations, found.layer("snapped_sites"), found.to_dict()["allowed_m"]

    whole = figures()
    with (
        patch.object(snap, "CROWD", 10),
        patch.object(snap, "near_outline", wraps=zones.near_outline) as thinned,
    ):
        places, sites, allowed = figures()
    assert thinned.called
    assert allowed == near(whole[2])
    assert places.value.tolist() == near(whole[0].value.tolist())
    assert sites.binding.tolist() == whole[1].binding.tolist()
    for field in ("net_dist_m", "snap_m"):
        assert sites[field].tolist() == pytest.approx(
            whole[1][field].tolist(), abs=0.005, nan_ok=True
        )


@few
@given(data=st.data(), seed=st.integers(0, 999))
def test_an_outline_snaps_by_its_nearest_point(data, seed):
    lines, sites = data.draw(towns())[0], houses(seed, 12).rotate(seed).translate(-700, 300)
    found = locate(lines, sites, components="all").layer("snapped_sites")
    assert found.snap_m.tolist() == near(sites.distance(lines.union_all()).tolist())


def test_a_crossing_just_out_of_reach_is_no_anchor():
    """The link that joins a crossing has no length, or next to none."""
    streets = 300 + 211.3 * np.arange(40)
    lines = frame([(0, 0), (9000, 0)], *([(x, -100), (x, 500)] for x in streets))
    sites = frame(*shapely.box(streets - 46, 47, streets - 36, 130))
    found = locate(lines, sites, reach=45, node_crossings=True)
    # From 36 m beside its street, a house reaches 27 m along it, to 20 m short of the crossing.
    assert found.layer("snapped_sites").net_dist_m.tolist() == near((9020 - streets).tolist())
