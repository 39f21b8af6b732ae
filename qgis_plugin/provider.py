"""Register the algorithms in the Processing Toolbox."""

from typing import Any

from qgis.core import QgsApplication, QgsProcessingProvider

from .algorithms.base import icon
from .algorithms.check import Check
from .algorithms.locate import Locate
from .algorithms.robustness import Robustness
from .algorithms.score import Score
from .algorithms.spanning_tree import SpanningTree


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "obnoxgeo"

    def name(self) -> str:
        return "ObnoxGeo"

    def icon(self) -> Any:
        return icon()

    def loadAlgorithms(self) -> None:
        for algorithm in (Locate, Check, Score, Robustness, SpanningTree):
            self.addAlgorithm(algorithm())


class Plugin:
    def __init__(self) -> None:
        self._provider: Provider | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None
