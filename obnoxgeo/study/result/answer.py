"""What any command hands to a front end."""

import re
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from pyproj import CRS

from ... import __version__
from ...errors import Notice, OptionError
from ...journal import Finding
from ...wording import Spell, as_python
from ..checksums import sealed
from ..definition.study_file import as_toml, unsaved
from ..fields import Field, common_fields
from ..loading import LoadedStudy
from .catalogue import layers_of
from .outcome import Outcome
from .output_layer import OutputLayer
from .summary import summary
from .unchecked import in_words, not_checked


@dataclass(frozen=True, eq=False)
class Answer:
    """The figures, words, warnings and layers of a run."""

    loaded: LoadedStudy
    figures: dict[str, Any]
    words: str
    findings: list[Finding]
    makers: Mapping[str, Callable[[], OutputLayer]]
    """Each layer is worked out only when it is asked for."""
    standard: list[str]
    """The layers that a GeoPackage gets, the main one first."""
    outcome: Outcome | None = None
    """Of a command that finds locations."""
    score_spot: Callable[[float, float], Outcome] | None = None
    """Scores a longitude and latitude beside the optimum, without another run."""
    spell: Spell = as_python

    @classmethod
    def of(cls, outcome: Outcome) -> "Answer":
        loaded, figures, layers = outcome.loaded, outcome.figures(), layers_of(outcome)
        if unchecked := not_checked(loaded):
            figures["not_checked"] = unchecked
        words = "\n".join([summary(outcome), *in_words(loaded)])
        return cls(loaded, figures, words, outcome.journal.findings, *layers, outcome)

    @property
    def notices(self) -> list[Notice]:
        return [each.notice(self.spell) for each in self.findings]

    def fields(self, layer: str) -> dict[str, Field]:
        """What a layer's fields are called."""
        outcome = self.outcome
        every = common_fields(outcome.sites.unit if outcome else "m")
        if outcome:
            measure, banded = outcome.objective.measure, outcome.objective.measure.banded
            limit = f"{'Least' if measure.sign > 0 else 'Most'} {measure.field}"
            every |= dict.fromkeys(measure.limits(0.0), Field(limit, measure.unit))
            every |= {k: v for each in outcome.measures.values() for k, v in each.fields.items()}
            every["clearance.min_value"] = Field(f"{banded.label} from", banded.unit)
            every["clearance.max_value"] = Field(f"{banded.label} to", banded.unit)
        own = f"{layer}."
        return every | {k.removeprefix(own): v for k, v in every.items() if k.startswith(own)}

    @property
    def crs(self) -> CRS:
        return self.loaded.built.crs

    def located(self) -> Outcome:
        if self.outcome is None:
            raise OptionError(f"{self.loaded.command} finds no location, so it draws nothing.")
        return self.outcome

    def layer(self, name: str) -> OutputLayer:
        if name not in self.makers:
            raise OptionError(
                f"This result has no layer {name!r}. It has {', '.join(self.makers)}."
            )
        return self.makers[name]().credited(self.loaded.credit)

    def record(self) -> dict[str, Any]:
        """The answer as JSON can hold it."""
        credit = {"credit": self.loaded.credit} if self.loaded.credit else {}
        return {**self.figures, "warnings": list(map(asdict, self.notices)), **credit}

    def study_text(self, folder: Path, name: str = "study.toml") -> str:
        """The study that gave this answer, as a file of that name in that folder."""
        inputs = self.loaded.provenance
        study = sealed(self.loaded.study, [path for each in inputs for path in each.overtaken()])
        head = f"Made with obnoxgeo {__version__}. To run it: obnoxgeo {self.loaded.command} {name}"
        foot = (f"SHA-256 of what was used of {e.name}: {e.digest}" for e in inputs if e.digest)
        return f"{_comment(head)}{as_toml(study, folder)}{_comment(*dict.fromkeys(foot))}"

    def check_savable(self) -> None:
        if roles := unsaved(self.loaded.study):
            raise OptionError(
                f"The study cannot be saved, since the data for `{roles[0]}` is not simply a "
                "file. Save that data as a file, and run the study on it."
            )


def _comment(*lines: str) -> str:
    return "".join("# " + re.sub(r"[\x00-\x1f\x7f]", " ", line) + "\n" for line in lines)
