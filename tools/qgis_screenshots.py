"""Take the screenshots of docs/qgis.md in real QGIS, on the sample: ``make screenshots``.

QGIS runs this file with ``--code``, from the repository's root.
"""

import os
from pathlib import Path
from typing import Any

import processing
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QDockWidget
from qgis.utils import iface

IMAGES = Path("docs/images")


def open_dialog() -> None:
    window = iface.mainWindow()
    window.resize(1280, 800)
    for dock in window.findChildren(QDockWidget):
        dock.setVisible(dock.objectName() in ("Layers", "ProcessingToolbox"))
    toolbox = window.findChild(QDockWidget, "ProcessingToolbox")
    toolbox.searchBox.setText("obnoxious")
    roads = QgsVectorLayer(str(Path("sample_data/roads.shp").resolve()), "roads")
    table = Path("sample_data/towns.csv").resolve().as_uri()
    towns = QgsVectorLayer(
        f"{table}?xField=longitude&yField=latitude&crs=EPSG:4326", "towns", "delimitedtext"
    )
    QgsProject.instance().addMapLayers([roads, towns])
    parameters = {"NETWORK": roads, "SITES": towns, "SENSITIVITY": "population"}
    dialog = processing.createAlgorithmDialog("obnoxgeo:locate", parameters)
    dialog.resize(980, 860)
    dialog.show()
    QTimer.singleShot(1500, lambda: run(dialog, [roads, towns]))


def run(dialog: Any, inputs: list[Any]) -> None:
    dialog.grab().save(str(IMAGES / "qgis-dialog.png"))
    dialog.runButton().click()
    QTimer.singleShot(6000, lambda: show_map(dialog, inputs))


def show_map(dialog: Any, inputs: list[Any]) -> None:
    dialog.hide()
    for layer in inputs:
        QgsProject.instance().layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
    iface.messageBar().clearWidgets()
    iface.mapCanvas().setExtent(inputs[0].extent().buffered(2500))
    iface.mapCanvas().refresh()
    QTimer.singleShot(2500, finish)


def finish() -> None:
    iface.mainWindow().grab().save(str(IMAGES / "qgis-map.png"))
    os._exit(0)


QTimer.singleShot(3000, open_dialog)
