"""The public functions that hand a study over, and check one."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import ObnoxGeoWarning, OptionError
from ..handover import pack as packing
from ..handover import verify as verifying
from ..handover.archive import QUESTIONS
from ..handover.verify import Verification
from ..io.read import read_layers
from ..io.write.formats import check_format
from ..study.definition.define import is_study
from ..study.loading import input_files
from ..study.progress import Listener, Progress
from ..study.result.answer import Answer
from ..wording import as_python
from .runs import called


def pack(
    study: str | os.PathLike[str] | Mapping[str, Any],
    path: str | os.PathLike[str],
    *,
    question: str = "locate",
    leave_out: str | Sequence[str] = (),
    overwrite: bool = False,
    progress: Listener | None = None,
) -> Path:
    """Run a study, and write it with its data, report and result as one zip for `verify`.

    Parameters
    ----------
    study : str, path-like or dict
        A study file, or a dict of the same shape. Its data frames are packed as GeoJSON.
    path : str or path-like
        The .zip file to write.
    question : {"locate", "score", "robustness"}, default "locate"
        What to run.
    leave_out : str or list of str, optional
        The names of layers, or of their files, that may not be passed on. Their checksums stay.
    overwrite : bool, default False
        Whether to replace a file that exists.
    progress : callable, optional
        Called now and then with the stage's name and the fraction done.

    Returns
    -------
    pathlib.Path
        The pack.

    Examples
    --------
    >>> from obnoxgeo import pack
    >>> study = {"network": "sample_data/roads.shp", "sites": "sample_data/towns.csv"}
    >>> pack(study, "case.zip").name
    'case.zip'
    """
    path, names = Path(path).expanduser(), [leave_out] if isinstance(leave_out, str) else leave_out
    answer = packed(study, path, question, names, Progress(progress), overwrite=overwrite)
    for notice in answer.notices:
        warnings.warn(notice.message, ObnoxGeoWarning, stacklevel=2)
    return path


def verify(
    path: str | os.PathLike[str],
    *,
    data: str | os.PathLike[str] | None = None,
    progress: Listener | None = None,
) -> Verification:
    """Run a pack again, with no connection, and compare its data, locations and figures.

    Parameters
    ----------
    path : str or path-like
        A zip that `pack` wrote.
    data : str or path-like, optional
        A folder with the files that its author left out.
    progress : callable, optional
        Called now and then with the stage's name and the fraction done.

    Returns
    -------
    Verification
        True if all are the same.

    Examples
    --------
    >>> from obnoxgeo import pack, verify
    >>> study = {"network": "sample_data/roads.shp", "sites": "sample_data/towns.csv"}
    >>> verify(pack(study, "case.zip")).same
    True
    """
    path, folder = Path(path).expanduser(), Path(data).expanduser() if data else None
    return verifying.verify(path, folder, read_layers, Progress(progress), as_python)


def packed(
    source: Any,
    path: Path,
    question: str,
    leave_out: Sequence[str],
    progress: Progress,
    *,
    overwrite: bool,
) -> Answer:
    if not is_study(source):
        raise OptionError("Only a study can be packed. Save the run as one (.toml), and pack that.")
    if question not in QUESTIONS:
        raise OptionError(f"The question is one of {', '.join(QUESTIONS)}, not {question!r}.")
    check_format(path, (".zip",))
    with called(question, source, None, {}) as (study, _, spell):
        options: Any = {
            "inputs": input_files(study),
            "leave_out": leave_out,
            "overwrite": overwrite,
        }
        return packing.pack(question, study, path, read_layers, progress, spell, **options)
