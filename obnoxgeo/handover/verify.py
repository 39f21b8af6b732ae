"""Run a pack again, and say what differs from what it claims."""

import json
import math
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..layers.provenance import file_digest
from ..layers.reading.confinement import confined
from ..layers.reading.copies import Scratch
from ..layers.reading.recording import recording
from ..network.geodesy.earth import GEOD
from ..report.web.record import versions
from ..study.checksums import differing
from ..study.loading import Reader
from ..study.progress import Progress
from ..wording import Spell, Term, metres, shortened
from . import archive
from .archive import DOWNLOADS, RESULT
from .pack import run_in

SAME_PLACE = 0.01
"""In metres."""
SAME_FIGURE, SAME_ACROSS_VERSIONS = 1e-6, 1e-3
"""As shares. Each processor rounds in its own way, and each GEOS draws its own buffers."""

_MOST_SHOWN = 12
_PLACE = ("lon", "lat", "x", "y")
_BY_THE_SYSTEM = re.compile(r"(^|/)(\.DS_Store|Thumbs\.db|desktop\.ini|\._[^/]*)$")


@dataclass(frozen=True)
class Verification:
    """What `verify` found. ``print(verification)`` gives it in words.

    Attributes
    ----------
    data : list of str
        What differs in the files, in words.
    locations, figures : list of str or None
        Likewise; None if the study could not be run.
    notes : list of str
        Why it could not, which versions differ, and the checksum of the pack itself.

    Examples
    --------
    >>> print(obnoxgeo.Verification([], [], ["value is 3, not 4"], []))
    Data: the same.
    Locations: the same.
    Figures: NOT the same.
      value is 3, not 4.
    """

    data: list[str]
    locations: list[str] | None
    figures: list[str] | None
    notes: list[str]

    @property
    def same(self) -> bool:
        """Whether the pack is whole and its data gives its result, as a bool.

        Examples
        --------
        >>> obnoxgeo.Verification([], None, None, ["It could not be run."]).same
        False
        """
        return self.data == self.locations == self.figures == []

    def __bool__(self) -> bool:
        return self.same

    def __str__(self) -> str:
        lines = []
        for topic in ("data", "locations", "figures"):
            found = getattr(self, topic)
            verdict = "not checked" if found is None else "NOT the same" if found else "the same"
            lines.append(f"{topic.capitalize()}: {verdict}.")
            lines += [f"  {each}." for each in (found or [])[:_MOST_SHOWN]]
            if len(found or []) > _MOST_SHOWN:
                lines.append(f"  And {len(found) - _MOST_SHOWN:,} more.")
        return "\n".join(lines + self.notes)


def verify(
    path: Path, data: Path | None, read: Reader, progress: Progress, spell: Spell
) -> Verification:
    """`data` is a folder with the files that were left out."""
    progress.stage("Unpacking", 0.05)
    scratch = Scratch()
    folder = scratch.path.resolve()
    manifest = archive.unpack(path, folder)
    notes = _supplied(manifest.left_out, data, folder, spell)
    actual = {k: v for k, v in archive.checksums(folder).items() if not _BY_THE_SYSTEM.search(k)}
    files, locations, figures = differing(manifest.sha256, actual), None, None
    others = [(k, v, now) for k, v in manifest.versions.items() if (now := versions().get(k)) != v]
    share = SAME_ACROSS_VERSIONS if others else SAME_FIGURE
    try:
        claimed = _claimed(folder / RESULT)
        with confined(folder, "the pack"), recording(folder / DOWNLOADS, may_ask=False):
            found = run_in(folder, manifest.question, read, progress, spell).record()
        found = json.loads(json.dumps(found))
        locations = list(_moved(claimed["locations"], found["locations"]))
        # A later release words its warnings anew, and may have more figures.
        figures = list(_unequal("", claimed | {"warnings": found["warnings"]}, found, share))
    except InputError as error:
        cause = error.words.spelt(spell).replace(str(folder), path.name)
        notes.append(f"The study does not run: {cause}")
    if others:
        listed = ", ".join(f"{name} {then} (here {now})" for name, then, now in others)
        notes.append(
            f"The pack was made with {shortened(listed, 400)}. So figures count as the same to "
            f"within {share:.1%}."
        )
    return Verification(
        files, locations, figures, [*notes, f"SHA-256 of the pack: {file_digest(path)}"]
    )


def _supplied(left_out: list[str], data: Path | None, folder: Path, spell: Spell) -> list[str]:
    """Copy the files in, and say what to do if some are not there."""
    if data and not data.is_dir():
        raise InputError(f"There is no folder {data}. Check its name.")
    for name in left_out:
        if data and (own := data / name.partition("/")[2]).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(own, folder / name)
    if all((folder / name).exists() for name in left_out):
        return []
    option = spell(Term("data"))
    return [f"Its author left some data out. Put your copy in a folder, and give that as {option}."]


def _claimed(path: Path) -> dict[str, Any]:
    try:
        claimed = json.loads(path.read_bytes())
        if all(math.isfinite(each["lon"] + each["lat"]) for each in claimed["locations"]):
            return dict(claimed)
    except (OSError, ValueError, TypeError, KeyError, OverflowError, RecursionError):
        pass
    raise InputError(f"{RESULT} is missing or damaged. Get the pack again.")


def _moved(claimed: list[Any], found: list[Any]) -> Iterator[str]:
    if len(claimed) != len(found):
        yield f"The pack has {len(claimed)} locations, and the run gives {len(found)}"
    for k, (old, new) in enumerate(zip(claimed, found, strict=False), 1):
        away = GEOD.inv(old["lon"], old["lat"], new["lon"], new["lat"])[2]
        if not away <= SAME_PLACE:
            yield f"Location {k} is {metres(away)} from where the pack has it"


def _unequal(name: str, claimed: Any, found: Any, share: float) -> Iterator[str]:
    if isinstance(claimed, dict) and isinstance(found, dict):
        for key in claimed:
            if not (key in _PLACE and re.fullmatch(r"locations\[\d+\]", name)):
                yield from _unequal(
                    f"{name}.{key}".lstrip("."), claimed[key], found.get(key), share
                )
    elif isinstance(claimed, list) and isinstance(found, list) and len(claimed) == len(found):
        for k, pair in enumerate(zip(claimed, found, strict=True), 1):
            yield from _unequal(f"{name}[{k}]", pair[0], pair[1], share)
    elif claimed != found and not _close(claimed, found, share):
        then, now = (shortened(json.dumps(e, ensure_ascii=False), 80) for e in (claimed, found))
        yield f"{shortened(name, 80)} is {then} in the pack, and the run gives {now}"


def _close(claimed: Any, found: Any, share: float) -> bool:
    numbers = isinstance(claimed, float) and isinstance(found, float)
    return numbers and math.isclose(claimed, found, rel_tol=share, abs_tol=1e-9)
