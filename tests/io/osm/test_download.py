"""Downloads, from stand-ins for Overpass and Nominatim on loopback."""

import socket
import sys

import numpy as np
import osmnx
import pytest
import shapely

from obnoxgeo import check, locate
from obnoxgeo.io.osm.download import download
from obnoxgeo.layers.request import Download, Request
from obnoxgeo.network.geodesy.earth import GEOD

from ...support import cli_json, codes, message, near, refused
from . import village
from .scraps import Scrap, read
from .stand_in import BOX, hit, point_at, polygons_in

PARISH, FAR_AWAY = shapely.box(*BOX), shapely.box(-3, 54, -2.99, 54.01)


def fetch(role="network", tags=(), place=None, bbox=BOX, margin=5000.0, refresh=False):
    wanted = Download(place, None if place else bbox, margin, refresh)
    return download(wanted, Request(role, wanted, tags=tags))


def switch_off(server):
    server.shutdown()
    server.server_close()


def test_sites_outside_count_while_the_facility_stays_inside(server, tmp_path):
    found = cli_json("locate", "--bbox", ",".join(map(str, BOX)))
    assert found["locations"][0]["lon"] == near(9.0065, 1e-6)
    assert found["locations"][0]["site"] == "Westby"
    assert "OpenStreetMap" in found["credit"]
    assert any('way["highway"~"^(living_street|motorway|' in query for query in server.queries)
    assert [agent.split("/")[0] for agent in server.agents] == ["obnoxgeo"]
    assert not server.searches  # not even for the server's status, which can mean a wait for ever
    (path := tmp_path / "village.osm").write_text(village.xml(), encoding="utf-8")
    assert locate(path, site_tags="place=village").value > found["value"]


def test_a_place_with_the_users_own_sites(server, tmp_path):
    (path := tmp_path / "sites.csv").write_text("lon,lat\n9.0,47.0\n", encoding="utf-8")
    assert cli_json("locate", "--place", "Westby", path)["locations"][0]["lon"] == near(9.008, 1e-6)
    assert len(server.queries) == 1


def test_a_download_and_a_file_give_the_same_sites(server, tmp_path):
    scrap, school = Scrap(), {"amenity": "school"}
    yard = scrap.relation(scrap.box(0, 0, 4, 4), scrap.box(1, 1, 2, 2), type="multipolygon")
    scrap.relation(scrap.box(5, 0, 6, 1), type="multipolygon", name="a=b, 5% @ é\n", **school)
    scrap.relation(yard, scrap.node(7, 7), scrap.box(8, 0, 9, 1), type="site", **school)
    server.elements = scrap.elements
    downloaded, local = fetch("sites"), read(scrap.write(tmp_path))
    assert list(downloaded.row) == list(local.row)
    assert (
        list(downloaded.columns["name"]) == list(local.columns["name"]) == ["a=b, 5% @ é\n", None]
    )
    assert shapely.equals_exact(downloaded.geometry, local.geometry).tolist() == [True, True]


def test_tags_stay_text_in_the_query(server):
    assert fetch("sites", ('name=St "A" (b)\\',)).absent
    assert r'node["name"~"^(St \"A\" \\(b\\)\\\\)$"](poly:' in server.queries[0]


def test_what_encloses_the_area_is_asked_for_where_the_server_can(server):
    server.script = [(200, {"elements": [], "remark": "runtime error: open64: 2 /osm3s_areas"})]
    assert len(fetch("exclude", ("waterway",))) == 1
    assert ['rel["waterway"](pivot.round)' in query for query in server.queries] == [True, False]
    switch_off(server)
    assert len(fetch("exclude", ("waterway",))) == 1


@pytest.mark.parametrize(
    ("script", "missing"), [([], "no settlements"), ([None], "no roads for lorries")]
)
def test_an_empty_reply(server, script, missing):
    server.script = [*script, (200, {"elements": []})]
    with refused(missing):
        locate(bbox=BOX)


def test_the_name_tells_the_match_and_the_day(server, tmp_path):
    result = locate(place="Westby")
    result.to_report(tmp_path / "a.html")
    assert "OpenStreetMap of 2024-05-06 round Westby Parish" in (tmp_path / "a.html").read_text(
        encoding="utf-8"
    )
    assert "place-unsure" not in codes(result)


@pytest.mark.parametrize(
    ("hits", "said"),
    [
        (
            [hit("Westby, England", FAR_AWAY.centroid, 0.7), hit("Parish", PARISH)],
            "The best match, Westby, England (1,151 km away), has no outline",
        ),
        (
            [hit("Inn", PARISH.centroid, 0.7), hit("Far", FAR_AWAY, 0.6), hit("Parish", PARISH)],
            "The best match, Inn (inside it), has no outline",
        ),
        ([hit("Parish", PARISH), hit("Twin", FAR_AWAY, 0.49)], "It also matches Twin"),
        ([hit("Exact", FAR_AWAY, 0.1), hit("Parish", PARISH)], "It also matches Exact"),
    ],
)
def test_a_doubtful_place(server, hits, said):
    server.hits = hits
    warning = message(locate(place="Westby"), "place-unsure")
    assert f"'Westby' was taken to be Parish. {said}" in warning


def test_a_lesser_namesake_is_no_doubt(server):
    server.hits += [hit("Westby", PARISH.centroid), hit("Westby Farm", FAR_AWAY, 0.1)]
    assert not fetch(place="Westby").findings


@pytest.mark.parametrize(
    ("hits", "said"),
    [
        ([], "knows no area called 'Atlantis'"),
        ([hit("Atlantis Inn", PARISH.centroid)], "knows Atlantis Inn, but with no outline"),
        ([{"display_name": "Atlantis"}], "no readable place"),
    ],
)
def test_an_unknown_place(server, hits, said):
    server.hits = hits
    with refused(said):
        locate(place="Atlantis")


def test_islands_are_asked_for_without_the_sea_between(server):
    islands = [PARISH, shapely.box(16, 47, 16.01, 47.01), shapely.box(12, 41, 12.01, 41.01)]
    server.hits = [hit("Isles", shapely.MultiPolygon(islands))]
    fetch(place="Isles")
    (query,) = server.queries
    asked = shapely.union_all(polygons_in(query))
    assert asked.covers(islands).all()
    assert abs(GEOD.geometry_area_perimeter(asked)[0]) < 3 * 105e6


@pytest.mark.parametrize(
    ("bbox", "queries"), [((8.5, 46.6, 9.6, 47.4), 4), ((179.9, -17, 179.99, -16.9), 1)]
)
def test_the_queries_cover_the_whole_margin_and_little_more(server, bbox, queries):
    with refused("has no railway"):
        fetch(tags=("railway",), bbox=bbox)
    asked = shapely.union_all([each for query in server.queries for each in polygons_in(query)])
    lon, lat = shapely.get_coordinates(shapely.box(*bbox).exterior.segmentize(0.01)).T
    bearing = np.random.default_rng(0).uniform(0, 360, len(lon))
    for metres, covered in (0, True), (5000, True), (5300, False):
        x, y, _ = GEOD.fwd(lon, lat, bearing, np.full(len(lon), metres))
        assert shapely.intersects_xy(asked, x, y).all() == covered
    assert len(server.queries) == queries
    assert not shapely.get_num_interior_rings(asked)


def test_a_way_in_several_replies_counts_once(server, tmp_path):
    (path := tmp_path / "village.osm").write_text(village.xml(), encoding="utf-8")
    length = check(bbox=(8.51, 46.6, 9.51, 47.4)).to_dict()["length_m"]
    assert length == near(check(path).to_dict()["length_m"])
    assert list(fetch(bbox=(8.51, 46.6, 9.51, 47.4)).row) == [101, 102, 103]


@pytest.mark.parametrize(
    "area",
    [{"bbox": (5, 45, 12, 52)}, {"bbox": (-180, -90, 180, 90)}, {"bbox": BOX, "margin": 1e7}],
)
def test_an_area_too_large_is_refused_before_any_request(server, area):
    with refused("too much"):
        locate(**area)
    assert not server.queries


def test_the_cache_serves_a_second_run_even_offline(server):
    first = locate(place="Westby").value
    switch_off(server)
    assert locate(place="Westby").value == first
    assert server.waits == [1]
    with refused("No answer"):
        locate(place="Westby", refresh=True)
    assert locate(place="Westby").value == first


def test_a_refresh_asks_once_more_for_everything(server):
    for runs, refresh in enumerate([False, True, True], 1):
        server.day = f"2025-01-0{runs}"
        locate(place="Westby", refresh=refresh)
        assert (len(server.searches), len(server.queries)) == (runs, 2 * runs)
    assert "2025-01-03" in fetch(place="Westby").name
    assert len(server.queries) == 6


@pytest.mark.parametrize("rest", [b"", b'{"elements": [{"ty', b"\xff\x00\xfe", b"{}"])
def test_a_damaged_cache_is_fetched_again(server, rest):
    first = locate(place="Westby").value
    for entry in server.cache.iterdir():
        entry.write_bytes(rest)
    assert locate(place="Westby").value == first
    switch_off(server)
    assert locate(place="Westby").value == first


def test_a_cache_that_cannot_be_written(server):
    server.cache.write_text("a file in the folder's place", encoding="utf-8")
    assert locate(place="Westby").locations.lon[0] == near(9.0065, 1e-6)
    assert len(server.searches) == 1


def test_what_osmnx_cached_for_the_first_release_serves_offline(server, monkeypatch):
    monkeypatch.setattr(socket, "getaddrinfo", socket.getaddrinfo)  # osmnx replaces it
    monkeypatch.setattr(osmnx.settings, "overpass_url", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setattr(osmnx.settings, "overpass_rate_limit", False)
    flat, crs = osmnx.projection.project_geometry(PARISH)
    outer = osmnx.projection.project_geometry(flat.buffer(5000), crs=crs, to_latlong=True)[0]
    osmnx.graph_from_polygon(outer, custom_filter=['["highway"~"^(primary)$"]'])
    osmnx.features_from_polygon(outer, {"place": ["town", "village"]})
    switch_off(server)
    result = locate(bbox=BOX, network_tags="highway=primary", site_tags="place=town,village")
    assert result.locations.lon[0] == near(9.008, 1e-6)


@pytest.mark.parametrize("change", ["gone", "other arguments"])
def test_a_later_osmnx_breaks_no_run(change, server, monkeypatch):
    monkeypatch.delitem(sys.modules, "obnoxgeo.io.osm.osmnx_cache", raising=False)
    if change == "gone":
        monkeypatch.delattr(osmnx, "_overpass")
        monkeypatch.setitem(sys.modules, "osmnx._overpass", None)
    else:
        monkeypatch.setattr(osmnx._overpass, "_make_overpass_polygon_coord_strs", lambda: None)
    assert locate(bbox=BOX).locations.lon[0] == near(9.0065, 1e-6)
    server.script += [(429, "Too many requests")] * 3
    with refused("limits the rate of requests"):
        locate(bbox=BOX, network_tags="highway=primary")


def test_a_rate_limit_is_waited_out_but_not_for_ever(server):
    server.script += [(429, "Too many requests")] * 3
    with refused(r"limits the rate of requests \(HTTP 429"):
        locate(bbox=BOX)
    assert server.waits == [60, 60]
    server.script += [(504, "Busy")] * 2
    assert locate(bbox=BOX).locations.lon[0] == near(9.0065, 1e-6)


@pytest.mark.parametrize("area", [{"bbox": BOX}, {"place": "Westby"}])
@pytest.mark.parametrize(
    ("reply", "said"),
    [
        ((200, {"elements": [], "remark": "runtime error: Query timed out"}), "Query timed out"),
        ((200, "<html><p>runtime error: too busy</p></html>"), r"\(runtime error: too busy\)"),
        ((200, '{"elements": [{"type": "no'), "cut short"),
        ((200, "[", ("Content-Length", "99")), "the connection broke|it is cut short"),
        ((200, "<!DOCTYPE html><form>Password</form>"), "login page"),
        ((511, "Log in"), "login page"),
        ((403, "<html>No</html>"), r"forbids the request \(HTTP 403"),
        ((404, "<html>No</html>"), "Check the address in OBNOXGEO_"),
        ((406, "<html>No</html>"), r"does not accept this program \(HTTP 406"),
        ((500, "<html>Oops</html>"), r"gave no whole answer \(HTTP 500"),
    ],
)
def test_a_failure_is_named_and_never_kept(server, area, reply, said):
    server.script.append(reply)
    with refused(said):
        locate(**area)
    assert not server.cache.exists()


def test_elements_of_another_kind(server):
    server.script.append((200, {"elements": [{"type": "way", "id": 1}]}))
    with refused("not what Overpass sends"):
        fetch()


@pytest.mark.parametrize("area", [{"bbox": BOX}, {"place": "Westby"}])
def test_no_connection(server, area, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        point_at(deaf.getsockname()[1], monkeypatch, login="me:secret@")
        with refused(r"^No answer from 127\.0\.0\.1:\d+ .*Check the connection"):
            locate(**area)
    assert sum(server.waits) <= 1
