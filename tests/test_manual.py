"""The manual, the docstrings and the commands' help say what the product does."""

import inspect
import re
import shlex
from pathlib import Path

import geopandas as gpd
import pytest

import obnoxgeo
from obnoxgeo.cli.main import main
from obnoxgeo.sample import write_sample
from tools import notebook, reference

from .cases import ROOT
from .io.osm import village
from .support import cli

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


def public():
    for name in obnoxgeo.__all__:
        yield name, (each := getattr(obnoxgeo, name))
        for key, member in inspect.getmembers(each) if inspect.isclass(each) else ():
            own = any(key in vars(base) for base in each.__mro__ if "obnoxgeo" in base.__module__)
            if own and key[0] != "_" and hasattr(member, "__get__"):
                yield f"{name}.{key}", member


@pytest.mark.parametrize(("name", "each"), list(public()), ids=[name for name, _ in public()])
def test_a_public_name_has_types_a_result_and_an_example(name, each):
    words = inspect.getdoc(each)
    assert ">>> " in words
    assert f":: obnoxgeo.{name.partition('.')[0]}" in (ROOT / "docs/python.md").read_text("utf-8")
    if inspect.isfunction(each):
        assert "Returns\n-------" in words
        typed = {
            n for names in re.findall(r"^([\w, ]+) : \S", words, re.M) for n in names.split(", ")
        }
        assert set(inspect.signature(each).parameters) - {"self", "options"} <= typed


def test_the_generated_tables_are_current():
    stale = [p.name for p, text in reference.pages().items() if p.read_text("utf-8") != text]
    assert stale == [], "Run `make docs`."


def test_the_version_is_the_same_everywhere():
    assert f"\nversion: {obnoxgeo.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"\n## {obnoxgeo.__version__}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", e).lower().replace(" ", "-") for e in headings]


@pytest.fixture
def beside_the_sample(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("sample_data", "valley", "."):
        write_sample(Path(folder))


@pytest.mark.parametrize("page", ["README.md", "docs/study.md"])
def test_the_commands_print_what_the_page_shows(page, beside_the_sample):
    blocks = re.findall(r"```console\n\$ (.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert blocks
    for block in blocks:
        command, *shown = block.replace("\\\n", "").splitlines()
        ran = cli(*shlex.split(command)[1:])
        assert ran.exit_code == 0, ran.stderr
        # A line of dots stands for lines that the page leaves out.
        pattern = "".join(r"(?:.*\n)+" if line == "…" else re.escape(f"{line}\n") for line in shown)
        assert re.fullmatch(pattern, ran.stdout), ran.stdout


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_scripts_run(page, beside_the_sample):
    exec("".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)), {})
    assert len(gpd.read_file("site.gpkg", layer="location")) >= 1


def test_each_help_ends_with_examples_that_run(beside_the_sample):
    Path("village.osm").write_text(village.xml(), encoding="utf-8")
    for name in main.commands:
        examples = cli(name, "--help").stdout.rpartition("\nExample")[2].splitlines()[1:]
        assert examples
        for example in examples[-1:]:
            program, *arguments = shlex.split(
                example.replace("malta-latest.osm.pbf", "village.osm")
            )
            assert (program, arguments[0]) == ("obnoxgeo", name)
            ran = cli(*arguments, *(["--data", "."] if name == "verify" else []))
            assert ran.exit_code == 0, ran.output


def test_help_has_the_common_options_first_and_every_option_once():
    flags = re.findall(r"^  (?:-o, )?(--[\w-]+)", cli("locate", "--help").stdout, re.M)
    assert sorted(flags) == sorted(
        e.opts[-1] for e in main.commands["locate"].params if e.opts[0][0] == "-"
    )
    assert {"--sensitivity", "--footprint", "--output", "--report"} <= set(flags[:12])


def test_the_notebook_runs_and_shows_what_it_has_stored():
    def shown(book):
        outputs = [each for cell in book.cells for each in cell.get("outputs", [])]
        return [
            each.get("text") or sorted(each.data)
            for each in outputs
            if each.get("name") != "stderr"
        ]

    fresh = shown(notebook_run := notebook.executed())
    assert "ObnoxGeoWarning" not in str(notebook_run)
    assert fresh == shown(notebook.nbformat.read(notebook.NOTEBOOK, as_version=4))
    assert sum("image/png" in each for each in fresh) >= 5
