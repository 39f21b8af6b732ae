"""The real panel, driven as a user drives it."""

import threading

import pytest
from cases import DATA, SAMPLE, real_data
from osgeo import gdal
from qgis import core
from qgis.PyQt.QtCore import Qt, QVariant
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QTextBrowser
from support import added, assert_same, command_line, layer, legend, run, study_file
from window import add, answer, choose, enter, finish, row, wait_until

PROJECT = core.QgsProject.instance()
WITH_RULES = """
network = "roads.shp"
at = "proposals.csv"
sites = { source = "towns.csv", sensitivity = "population" }
exclude = { source = "protected_area.geojson", buffer = 500 }
people = { source = "people.tif", radius = 2500 }
"""


def click_on_map(panel, canvas, lon, lat):
    to_map = core.QgsCoordinateTransform(
        core.QgsCoordinateReferenceSystem("EPSG:4326"), PROJECT.crs(), PROJECT
    )
    canvas.setCenter(to_map.transform(lon, lat))
    canvas.zoomScale(10)
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton)
    assert finish(panel) is None
    return panel.view.spot.text()


def test_haulage_is_added_to_a_network_that_was_built_without_it(panel):
    roads = layer("roads.shp")
    roads.addExpressionField("30", core.QgsField("maxspeed", QVariant.Int))
    choose(row(panel, "network"), roads)
    choose(row(panel, "sites"), added("schools.shp"))
    answer(panel)
    add(panel, "haulage", added("schools.shp"))
    found = answer(panel)
    (best,) = found["locations"]
    assert best["haul_km"] / best["haul_hours"] == pytest.approx(30)
    assert "Haul routes" in [each.name() for each in PROJECT.mapLayers().values()]


def test_the_sample_in_two_clicks(panel, window):
    panel.sample_button.click()
    assert finish(panel) is None
    reference = command_line("locate", "study.toml")
    assert_same(panel.found.answer.record(), reference)
    group = PROJECT.layerTreeRoot().children()[0]
    shown = {node.name(): node.layer() for node in group.children()}
    assert list(shown) == [
        "Optimal location",
        "Network sites",
        "Binding routes",
        "Clearance",
        "Haul routes",
        "Footprints",
        "Plots",
    ]
    assert legend(shown["Network sites"]) == [
        "Towns",
        "Neighbouring towns",
        "Schools",
        "Hospital",
        "Binding",
    ]
    assert panel.view.table.rowCount() == 3
    assert headings(panel)[:4] == ["Value", "People", "Lorry-hours", "Fence"]
    assert "made-up by-law" in panel.view.text.toPlainText()

    panel.view.table.selectRow(1)
    second = list(shown["Optimal location"].getFeatures())[1].geometry().asPoint()
    assert window.mapCanvas().center().distance(second) < 1


@real_data
def test_baltimore_with_people_and_land(panel, tmp_path):
    def of_city(name):
        return added(DATA / f"baltimore/{name}.gpkg")

    choose(row(panel, "network"), of_city("streets"))
    enter(choose(row(panel, "sites"), of_city("schools")).keys, setback=1000)
    enter(add(panel, "exclude", of_city("parks")).keys, buffer=200)
    enter(add(panel, "people", of_city("blocks")).keys, field="pop20", radius=1600)
    # For a filter on the layer itself, QGIS would open the real data for writing.
    (land := add(panel, "land", of_city("zoning"))).more.click()
    enter(land.keys, min_area=10, where="zoning = 'I-2'")
    row(panel, "network").more.click()
    enter(row(panel, "network").keys, tolerance=0)
    enter(panel.form.general, objective="people", alternatives=2)
    found = answer(panel)
    assert (found["plots"], found["plots_ha"]) == (8, pytest.approx(312.5, rel=0.01))

    panel.save(tmp_path / "city.toml")
    reference = command_line("locate", str(tmp_path / "city.toml"))
    places = [each | {"site_layer": "schools"} for each in reference["locations"]]
    assert_same(found, reference | {"locations": places})


def test_a_click_scores_a_spot_as_the_command_line_does(panel, window, tmp_path):
    path = study_file(tmp_path, WITH_RULES)
    panel.open(path)
    answer(panel)
    warnings = list(panel.found.answer.located().journal.findings)
    panel.view.score.click()
    scored = command_line("score", str(path))["locations"]
    assert {place["allowed"] for place in scored} == {True, False}
    for place in scored:
        said = click_on_map(panel, window.mapCanvas(), place["lon"], place["lat"])
        value = said.partition("Value (m per unit of population): ")[2].partition(", set by")[0]
        assert float(value) == pytest.approx(place["value"], 1e-3)
        assert f"By clearance, it is {place['pct_of_opt']:.0f}% as good as the best place." in said
        assert "People within 2,500 m: " in said
        assert not place["rank"] or place["site"] in said
        assert not place["rank"] or (place["breaks"] or "Allowed") in said
    assert panel.found.answer.located().journal.findings == warnings

    panel.question.setCurrentIndex(1)
    panel.question.activated.emit(1)
    places = answer(panel)["locations"]
    assert headings(panel) == ["Name", "Value", "People", "Of best", "Forbidden by"]
    forbidden = next(k for k, place in enumerate(places) if not place["allowed"])
    panel.view.table.selectRow(forbidden)
    assert places[forbidden]["breaks"] in panel.view.spot.text()


def test_formulas_selections_filters_and_joins_count(panel, schools):
    sites, large = schools.entry.layer, run(SITES_WHERE="pupils > 250")["VALUE"]
    sites.selectByExpression("pupils > 250")
    assert answer(panel)["value"] == run()["VALUE"]
    schools.selected.click()
    assert answer(panel)["value"] == large
    assert "features that were selected" in panel.view.text.toPlainText()
    schools.selected.click()
    sites.setSubsetString("pupils > 250")
    assert answer(panel)["value"] == large

    join = core.QgsVectorLayerJoinInfo()
    join.setJoinLayer(layer("schools.shp"))
    join.setJoinFieldName("name"), join.setTargetFieldName("name"), join.setPrefix("other_")
    sites.addJoin(join)
    enter(schools.keys, sensitivity="2 * other_pupils / pupils", scale=5)
    assert answer(panel)["value"] == pytest.approx(large / 10)


def test_a_condition_means_what_it_does_in_a_study_file(panel, schools, tmp_path):
    lanes = run(CANDIDATES_WHERE="class = 'primary'")["VALUE"]
    for condition in ("class LIKE 'PRIMARY'", "class ILIKE 'PRIMARY' AND $length > 0"):
        enter(row(panel, "network").keys, candidates_where=condition)
        assert answer(panel)["value"] == lanes
    panel.save(tmp_path / "a.toml")
    assert "only QGIS can work out class ILIKE" in finish(panel)


def test_editing_the_layer_of_an_opened_study_counts(panel, tmp_path):
    panel.open(study_file(tmp_path, 'network = "roads.shp"\nsites = "towns.csv"'))
    before, towns = answer(panel), row(panel, "sites").entry.layer
    towns.startEditing()
    binding = f"name = '{before['locations'][0]['site']}'"
    towns.deleteFeatures([each.id() for each in towns.getFeatures(binding)])
    assert answer(panel)["value"] > before["value"]
    towns.rollBack()
    assert answer(panel)["value"] == before["value"]


@pytest.mark.parametrize("kind", ["shp", "gpkg", "memory"])
def test_the_network_is_kept_until_its_layer_changes(panel, schools, kind, tmp_path):
    roads = layer("roads.shp")
    if kind != "memory":
        path, driver = str(tmp_path / f"roads.{kind}"), {"shp": "ESRI Shapefile"}.get(kind, "GPKG")
        gdal.VectorTranslate(path, str(SAMPLE / "roads.shp"), format=driver)
        roads = added(path)
    network = choose(row(panel, "network"), roads)

    def rebuilt():
        before = panel.found and panel.found.answer.loaded.built
        value = answer(panel)["value"]
        weight = schools.entry.keys.get("sensitivity")
        assert value == pytest.approx(run(NETWORK=roads, SENSITIVITY=weight)["VALUE"], rel=1e-4)
        return panel.found.answer.loaded.built is not before

    assert rebuilt()
    enter(schools.keys, sensitivity="pupils")
    assert not rebuilt()
    roads.startEditing()
    roads.deleteFeature(int(panel.found.answer.record()["locations"][0]["line_row"]))
    assert rebuilt()
    assert not rebuilt()
    roads.commitChanges()
    rebuilt()
    roads.dataProvider().deleteFeatures(
        [int(panel.found.answer.record()["locations"][0]["line_row"])]
    )
    assert rebuilt()
    network.more.click()
    enter(network.keys, tolerance=0.25)
    assert rebuilt()


def test_an_answer_is_marked_once_it_is_out_of_date(panel, schools):
    sites = schools.entry.layer
    changes = [
        lambda: enter(schools.keys, scale=2),
        lambda: sites.setSubsetString("pupils > 250"),
        lambda: sites.startEditing() and sites.deleteFeature(sites.allFeatureIds()[0]),
        sites.rollBack,
        lambda: PROJECT.removeMapLayer(sites.id()),
    ]
    for change in changes:
        answer(panel)
        (group,) = PROJECT.layerTreeRoot().findGroups()
        assert (group.name(), panel.view.stale.isVisible()) == ("Answer", False)
        assert len(group.children()) == 4
        change()
        assert (group.name(), panel.view.stale.isVisible()) == ("Out of date: Answer", True)
        assert not panel.view.score.isEnabled()
        assert not panel.view.report.isEnabled()
    panel.run_button.click()
    assert "no longer in the project" in finish(panel)
    assert schools.layers.currentLayer() is None


@pytest.fixture
def held(monkeypatch):
    """Stops a run in mid-step, until it is released."""
    from obnoxgeo_qgis.panel import jobs

    reached, release, ask = threading.Event(), threading.Event(), jobs.ask

    def slow(*arguments):
        reached.set()
        release.wait(30)
        return ask(*arguments)

    monkeypatch.setattr(jobs, "ask", slow)
    yield reached, release
    release.set()


def test_cancel_does_not_wait(panel, schools, held):
    panel.run_button.click()
    wait_until(lambda: held[0].is_set() and panel.progress.value() > 0)
    failed = []
    panel.job.taskTerminated.connect(lambda: failed.append(True))
    panel.cancel_button.click()
    assert finish(panel) is None
    assert not failed
    assert panel.found is None
    held[1].set()
    assert answer(panel)["value"] == run()["VALUE"]


def test_a_change_during_a_run_outdates_its_answer(panel, schools, held):
    panel.run_button.click()
    enter(schools.keys, scale=2)
    held[1].set()
    assert finish(panel) is None
    assert panel.view.stale.isVisible()


def test_closing_the_project_during_a_run_drops_it(panel, schools, held):
    panel.run_button.click()
    PROJECT.clear()
    held[1].set()
    wait_until(lambda: not core.QgsApplication.taskManager().countActiveTasks())
    assert panel.found is None
    assert not PROJECT.mapLayers()


def test_help_and_unloading(panel, window):
    window.plugin.actions["Help"].trigger()
    pages = window.mainWindow().findChildren(QTextBrowser)[-1]
    assert "obnoxgeo:runstudy" in pages.toPlainText()
    window.plugin.unload()
    assert window.menu == window.toolbar == []


def headings(panel):
    table = panel.view.table
    core.QgsApplication.processEvents()
    assert not table.horizontalScrollBar().isVisible()
    return [table.horizontalHeaderItem(k).text() for k in range(table.columnCount())]


def test_facilities_that_serve_need_no_hidden_field(panel, schools, window):
    enter(add(panel, "service", schools.entry.layer).keys, serve_within=9000)
    enter(panel.form.general, facilities=3)
    options = "--service", "schools.shp", "--serve-within", "9000", "--facilities", "3"
    reference = command_line("locate", "roads.shp", "schools.shp", *options)
    assert answer(panel)["value"] == pytest.approx(reference["value"])
    assert headings(panel) == ["Value", "Service", "Serves", "Binding site"]
    panel.view.table.selectRow(0)
    assert (
        f"Farthest service site: {reference['locations'][0]['srv_site']}" in panel.view.spot.text()
    )
    panel.view.score.click()
    place = reference["locations"][0]
    said = click_on_map(panel, window.mapCanvas(), place["lon"], place["lat"])
    assert "as good as the best place for one facility alone." in said
