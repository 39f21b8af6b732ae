"""From a loaded study to its answer: snap the sites, apply the rules, and ask the question."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from ..heartbeat import beating
from ..journal import Finding, merged
from ..wording import Spell, listing
from .checksums import changed_files
from .definition.combinations import without_effect
from .definition.option import odd_numbers
from .loading import LoadedStudy
from .prepare.prepared import prepare
from .progress import Progress
from .questions.check import check
from .questions.locate import locate
from .questions.robustness import robustness
from .questions.score import score, score_spot
from .questions.tree import extract_tree
from .result.answer import Answer


def ask(
    loaded: LoadedStudy, progress: Progress, spell: Spell, pool: Executor | None = None
) -> Answer:
    with beating(progress.wait):
        answer = _answer(loaded, progress, pool)
    findings = merged([*answer.findings, *_of_the_definition(loaded)])
    return replace(answer, findings=findings, spell=spell)


def _answer(loaded: LoadedStudy, progress: Progress, pool: Executor | None) -> Answer:
    if loaded.command in ("check", "tree"):
        return (check if loaded.command == "check" else extract_tree)(loaded, progress)
    prepared = prepare(loaded, progress)
    if loaded.command == "robustness":
        outcome = robustness(prepared, pool, progress)
    else:
        outcome = (score if loaded.command == "score" else locate)(prepared, progress)
    return replace(Answer.of(outcome), score_spot=partial(score_spot, prepared))


def _of_the_definition(loaded: LoadedStudy) -> Iterator[Finding]:
    if files := changed_files(loaded.study):
        yield Finding.of("data-changed", files=listing(files, len(files)))
    for reason in without_effect(loaded.study, loaded.command):
        yield Finding.of("no-effect", reason=reason)
    for key, number in odd_numbers(loaded.study):
        yield Finding.of("odd-number", name=key, number=number, large=1000 * number)
