"""A study from end to end. A front end reads the layers and calls `build`; the rest is here."""

from concurrent.futures import Executor

from ..errors import OptionError
from .build import Built
from .layer import Inputs
from .locate import locate
from .outcome import Outcome
from .progress import Progress
from .robustness import robustness
from .scene import prepare
from .score import score
from .settings import Settings


def study(
    command: str,
    built: Built,
    inputs: Inputs | None,
    settings: Settings,
    progress: Progress,
    executor: Executor | None = None,
) -> Outcome:
    """Snap the sites, apply the constraints, and run "locate", "score" or "robustness"."""
    if inputs is None:
        raise OptionError(f"{command} needs sites.")
    scene = prepare(built, inputs, settings, progress)
    if inputs.proposals is not None:
        return score(scene, inputs.proposals, progress)
    if command == "robustness":
        return robustness(scene, executor, progress)
    return locate(scene, progress)
