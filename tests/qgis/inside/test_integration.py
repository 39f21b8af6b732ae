"""Styles, the model designer and batch mode."""

from pathlib import Path
from types import SimpleNamespace

import processing
import pytest
from cases import SAMPLE
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProject,
    QgsRenderContext,
)
from support import BASE, run

ALGORITHMS = ["locate", "spanningtree", "check", "score", "robustness"]


def loaded(algorithm, **parameters):
    definition = QgsApplication.processingRegistry().algorithmById(f"obnoxgeo:{algorithm}")
    sinks = [
        each.name()
        for each in definition.destinationParameterDefinitions()
        if each.type() == "sink"
    ]
    parameters = {**BASE, **dict.fromkeys(sinks, "TEMPORARY_OUTPUT"), **parameters}
    processing.runAndLoadResults(f"obnoxgeo:{algorithm}", parameters)
    return {each.name(): each for each in QgsProject.instance().mapLayers().values()}


def test_outputs_load_styled_and_labelled():
    layers = loaded("locate", SENSITIVITY="pupils")
    assert layers["Optimal location"].labelsEnabled()
    assert layers["Optimal location"].renderer().symbol().color().name() == "#ffd92e"
    assert layers["Binding routes"].renderer().symbol().color().name() == "#9b3fb5"
    assert len(layers["Clearance"].renderer().categories()) == 5


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_feature_is_drawn(algorithm):
    extra = {
        "locate": {"ALTERNATIVES": 3, "SEPARATION": 4000, "SETBACK": 900, "NEAR_OPTIMAL": 20},
        "score": {"AT": str(SAMPLE / "proposals.csv")},
        "robustness": {"SCENARIOS": 10},
    }
    layers = loaded(algorithm, **extra.get(algorithm, {}))
    assert layers
    for layer in layers.values():
        renderer, context = layer.renderer().clone(), QgsRenderContext()
        renderer.startRender(context, layer.fields())
        for feature in layer.getFeatures():
            context.expressionContext().setFeature(feature)
            assert renderer.willRenderFeature(feature, context), layer.name()
        renderer.stopRender(context)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_help_and_icon(algorithm):
    definition = QgsApplication.processingRegistry().algorithmById(f"obnoxgeo:{algorithm}")
    assert "metres" in definition.shortHelpString()
    assert not definition.icon().pixmap(16).isNull()


def test_a_saved_model_runs():
    """The model extracts the faithful tree, and locates on that layer."""
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(Path(__file__).with_name("tree_then_locate.model3")))
    parameters = {
        "roads": BASE["NETWORK"],
        "sites": BASE["SITES"],
        "locate:site": "TEMPORARY_OUTPUT",
    }
    (feature,) = processing.run(model, parameters)["locate:site"].getFeatures()
    assert feature["value"] == pytest.approx(run(SENSITIVITY="pupils")["VALUE"], rel=1e-8)


def test_a_row_of_the_batch_dialog_runs(tmp_path):
    from processing.gui import BatchAlgorithmDialog, BatchPanel, wrappers

    iface = SimpleNamespace(
        mainWindow=lambda: None, mapCanvas=lambda: None, activeLayer=lambda: None
    )
    BatchAlgorithmDialog.iface = wrappers.iface = BatchPanel.iface = iface
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("obnoxgeo:locate")
    dialog = BatchAlgorithmDialog.BatchAlgorithmDialog(algorithm)
    panel, context = dialog.mainWidget(), QgsProcessingContext()
    panel.initWidgets()
    given = {**BASE, "OUTPUT": str(tmp_path / "out.gpkg")}
    for wrapper in filter(None, panel.wrappers[0]):
        if wrapper.parameterDefinition().name() in given:
            wrapper.setParameterValue(given[wrapper.parameterDefinition().name()], context)
    panel.tblParameters.cellWidget(1, panel.parameter_to_column["OUTPUT"]).setValue(given["OUTPUT"])
    extra = (
        {"context": context} if "context" in panel.parametersForRow.__code__.co_varnames[:3] else {}
    )
    row, complete = panel.parametersForRow(0, warnOnInvalid=False, **extra)
    assert complete
    found = processing.run(algorithm, row, feedback=QgsProcessingFeedback())
    assert found["VALUE"] == run()["VALUE"]
