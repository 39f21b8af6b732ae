"""The catalogue of warnings, and how each front end spells what a message names."""

import ast
import pickle
import re
import shlex
from functools import cache
from inspect import signature
from string import Formatter

import pytest

import obnoxgeo
from obnoxgeo import InputError, Notice, OptionError, locate
from obnoxgeo.cli.main import main
from obnoxgeo.cli.parameters import as_flag
from obnoxgeo.diagnostics import CATALOGUE
from obnoxgeo.journal import Finding, merged
from obnoxgeo.study.definition.spelling import Spelling, keyword_of
from obnoxgeo.study.definition.study_file import parse_study
from obnoxgeo.wording import Message, Term, as_python, term

from .cases import ROOT
from .support import ROADS, TOWNS, cli, cli_json, codes, frame, message

ROAD = frame([(0, 0), (1000, 0)])


@cache
def nodes():
    paths = [*(ROOT / "obnoxgeo").rglob("*.py"), *(ROOT / "qgis_plugin").rglob("*.py")]
    return [
        (path, node)
        for path in paths
        if "core" not in path.relative_to(ROOT).parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    ]


def texts():
    constants = [(path, each.value) for path, each in nodes() if isinstance(each, ast.Constant)]
    return [(path, value) for path, value in constants if isinstance(value, str)]


def test_only_the_command_line_writes_a_flag():
    found = [
        (path.name, text)
        for path, text in texts()
        if path.parent.name != "cli" and path.name != "dependencies.py"  # that has pip's flags
        if re.search(r"(?<![\w-])--([a-z]|$)|`obnoxgeo [a-z]", text)
    ]
    assert found == []


def test_whatever_a_message_names_exists():
    names = set()
    for _, node in nodes():
        if isinstance(node, ast.Attribute | ast.Subscript) and ast.unparse(node.value) == "term":
            names.add(node.attr if isinstance(node, ast.Attribute) else node.slice.value)
    for _, _, *words in CATALOGUE.values():
        names.update(re.findall(r"\{term[.\[]([\w.]+)", " ".join(words)))
    names -= {"name", "value", "table", "literal"}  # of a variable that holds a Term
    assert {"max_snap", "overwrite", "people.density", "command.check"} <= names
    river = locate(ROAD, frame((500, 0)), distance="downstream")
    for name in names:
        kind, _, rest = name.partition(".")
        if kind == "command":
            assert rest in main.commands
        elif kind == "layer":
            assert len(river.layer(rest))
        elif keyword := keyword_of(Term(name))[1]:
            assert keyword.option.label
        else:
            assert name in signature(obnoxgeo.Result.to_file).parameters
            assert name in [each.name for each in main.commands["locate"].params]


def test_every_warning_is_raised_somewhere_with_the_facts_that_its_words_need():
    given = {"about": {"count", "rows"}, "without": {"count", "rows"}, "warn": {"where"}}
    given |= {"flawed": given["about"], "of": set()}
    for path, call in nodes():
        method = getattr(getattr(call, "func", None), "attr", None)
        key = getattr(call.args[0], "value", None) if method in given and call.args else None
        if isinstance(key, str) and (method != "of" or ast.unparse(call.func) == "Finding.of"):
            fields = Formatter().parse(" ".join(CATALOGUE[key][2:]))
            needed = {name for _, name, _, _ in fields if name and not name.startswith("term")}
            facts = {each.arg for each in call.keywords} | given[method]
            assert None in facts or needed <= facts, (path.name, key)
    assert set(CATALOGUE) <= {text for path, text in texts() if path.name != "diagnostics.py"}


@pytest.mark.parametrize(
    ("named", "flag", "keyword", "key"),
    [
        (
            f"{term.max_snap:500}",
            "--max-snap 500",
            "`max_snap=500`",
            "`max_snap = 500` in [[sites]]",
        ),
        (f"{term.reverse:true}", "--reverse", "`reverse=True`", "`reverse = true`"),
        (f"{term.tree:mst}", "--tree mst", '`tree="mst"`', '`tree = "mst"`'),
        (f"{term['sites.tags']}", "--site-tags", "`site_tags`", "`tags` in [[sites]]"),
        (f"{term.within}", "--within", "`within`", "[[within]]"),
        (f"{term.overwrite:true}", "--overwrite", "`overwrite=True`", "--overwrite"),
        (f"{term['command.check']}", "`obnoxgeo check`", "`check()`", "`obnoxgeo check`"),
        (
            f"{term['people.density']:true}",
            *["`density = true` in a study's [people]"] * 2,
            "`density = true` in [people]",
        ),
        (
            f"{term['exclude.crs']}",
            *["`crs` in a study's [[exclude]], or |crs=EPSG:… after its path"] * 2,
            "`crs` in [[exclude]]",
        ),
    ],
    ids=range(9),
)
def test_spellings(named, flag, keyword, key):
    spellings = Spelling(as_flag), Spelling(as_python), Spelling(as_flag, beside=())
    assert [Message.of(named).spelt(each) for each in spellings] == [flag, keyword, key]


def test_a_study_is_told_of_its_keys_unless_the_keyword_was_given_beside_it(tmp_path):
    study = tmp_path / "study.toml"
    study.write_text(
        f"network = '{ROADS}'\nsites = '{TOWNS}'\nalternatives = 2\nseparation = 9e4",
        encoding="utf-8",
    )
    (notice,) = [e for e in cli_json("locate", study)["warnings"] if "fewer" in e["code"]]
    assert notice["message"].endswith("Lower `separation` for more.")
    assert "Lower --separation for" in cli("locate", study, "--separation", 80000).stderr
    said = cli("locate", study, "--facilities", 2, "--sweep", 3, "--tree", "mst").stderr
    assert "--tree mst cannot be combined with --facilities" in said
    assert "`separation` needs" not in said
    with pytest.raises(OptionError, match=r"`missing` needs `sensitivity` in \[\[sites"):
        locate(study, missing=1)


def test_python_is_told_of_its_keywords(tmp_path):
    result = locate(ROAD, frame((0, 0)))
    result.to_file(tmp_path / "a.csv")
    with pytest.raises(InputError, match="`overwrite=True`"):
        result.to_file(tmp_path / "a.csv")
    assert "within `radius`" in " ".join(locate.__doc__.split())


@pytest.mark.parametrize(
    "name",
    ["--max-snap 5", "`reach` in [[sites]]", "{term.tree} {0}", '\ufdd0["tree", "", ""]\ufdd0'],
)
def test_a_users_text_stays_text(name):
    sites = frame((0, 0), (500, 2000), name=["Ash", name])
    assert f": {name} (2,000 m). If" in message(locate(ROAD, sites), "far-sites")
    with pytest.raises(InputError) as caught:
        locate(ROAD, frame((0, 0), name=[name]), "name")
    assert f"({name}: {name!r})" in str(caught.value)


def test_no_marker_gets_out():
    with pytest.raises(OptionError) as caught:
        locate(ROAD, ROAD, facilities=2)
    error, network = (
        caught.value,
        obnoxgeo.build_network(frame([(0, 0), (9, 0)], [(0, 50), (9, 50)])),
    )
    for each in (error, network):
        assert "\ufdd0".encode() not in pickle.dumps(each)
    said = "`facilities` needs `separation` or `serve_within`."
    assert pickle.loads(pickle.dumps(error)).args == error.args == (said,)
    assert '`components="all"`' in message(pickle.loads(pickle.dumps(network)), "network-left-out")


def test_the_public_classes_work_as_plain_ones():
    assert (InputError().args, InputError("a", 2).args, InputError(3).args) == ((), ("a", 2), (3,))
    assert Notice("tie", "Equal.") == Notice("tie", "Equal.", serious=True)
    assert not Notice("tie", "Equal.").serious


@pytest.mark.parametrize("own", ["note <> 'x'", "\"note\" <> '`reach` --reach $HOME \\'"])
def test_the_condition_against_unsuitable_lines_can_be_pasted_anywhere(own):
    lines = [(0, 0), (900, 0)], [(900, 0), (1000, 0)]
    roads, site = frame(*lines, highway=["primary", "footway"], note=["a", "b"]), frame((0, 0))
    network = {"source": roads, "candidates_where": own}
    said = message(locate({"network": network, "sites": site}), "unsuitable-line")
    key = parse_study(re.search(r"use `(.*)` in \[network]$", said)[1], "pasted")
    said = message(locate(roads, site, candidates_where=own), "unsuitable-line")
    condition = ast.literal_eval(re.search("use `candidates_where=(.*)`$", said)[1])
    assert key == {"candidates_where": condition}
    assert shlex.split(as_flag(Term("candidates_where", condition)))[1:] == [condition]
    mended = locate(roads, site, **key)
    assert "unsuitable-line" not in codes(mended)
    assert mended.value == pytest.approx(900, abs=0.1)


def test_a_cause_and_a_remedy_are_said_once():
    def gap(where, stake):
        return Finding.of("gap-lowers-value", gaps="it", where=where, old=9, new=1, stake=stake)

    files = [Finding.of("assumed-encoding", name) for name in ("a.csv", "b.csv", "a.csv")]
    first, second = merged([*files, gap("A", 0.01), gap("B", 0.5)])
    assert (first.serious, second.serious) == (True, False)
    assert re.findall("of [AB]|tolerance", first.cause.spelt()) == ["of B", "of A", "tolerance"]
    assert second.cause.spelt() == files[0].notice(as_python).message.replace(":", " and b.csv:")
    assert merged([first, second]) == [first, second]


def test_the_command_prints_minor_warnings_only_if_asked(tmp_path):
    run = "locate", ROADS, TOWNS, "--tree", "mst", "-o", tmp_path / "a.geojson", "--overwrite"
    brief, full = cli(*run).stderr, cli(*run, "--all-warnings").stderr
    assert brief.startswith("Warning: The mst tree misleads")
    assert brief.endswith("\n1 minor warning: geojson-crs. To read more, add --all-warnings.\n")
    assert ("RFC 7946" in brief, "RFC 7946" in full, "minor" in full) == (False, True, False)
    serious = {each["code"]: each["serious"] for each in cli_json(*run)["warnings"]}
    assert (serious["tree-misleads"], serious["geojson-crs"]) == (True, False)


def test_the_report_names_keys_and_the_map_whatever_was_given(tmp_path):
    roads = frame([(0, 0), (9000, 0)], [(0, 5000), (500, 5000)])
    sites = frame((0, 0), (9000, 0), (4000, 2000), name=["Ash", "Elm", "<b>`gap`"])
    locate(roads, sites, tolerance=0, distance="network").to_report(tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "<code>max_snap</code> in [[sites]] leaves such sites out" in page
    assert "<code>node_crossings = true</code> in [network]" in page
    assert "For where, see the map." in page
    assert "&lt;b&gt;`gap` (2,000 m)" in page
    assert "\ufdd0" not in page
