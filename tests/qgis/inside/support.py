import json
import os
import subprocess

import processing
from cases import SAMPLE
from qgis.core import QgsFeatureRequest, QgsProcessingFeedback, QgsProject, QgsVectorLayer

BASE = {"NETWORK": str(SAMPLE / "roads.shp"), "SITES": str(SAMPLE / "schools.shp")}


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.warnings, self.infos, self.steps = [], [], []
        self.progressChanged.connect(self.steps.append)

    def pushWarning(self, text):
        self.warnings.append(text)

    def pushInfo(self, text):
        self.infos.append(text)


def run(algorithm="locate", feedback=None, **parameters):
    parameters = {**BASE, "OUTPUT": "TEMPORARY_OUTPUT", **parameters}
    return processing.run(f"obnoxgeo:{algorithm}", parameters, feedback=feedback)


def command_line(*arguments, cwd=SAMPLE):
    command = [*os.environ["OBNOXGEO_COMMAND"].rsplit(" ", 2), *arguments, "--json"]
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    ran = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, check=True)
    return json.loads(ran.stdout)


def layer(name):
    """A sample layer, copied into memory and added to the project."""
    copy = QgsVectorLayer(str(SAMPLE / name), name).materialize(QgsFeatureRequest())
    return QgsProject.instance().addMapLayer(copy)
