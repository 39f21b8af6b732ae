"""A study file as people write it, and as we write it."""

import hashlib
import html
import os
import re
import shutil

import geopandas as gpd
import pyogrio
import pytest
from pyproj import CRS

import obnoxgeo
from obnoxgeo import OptionError, locate

from ...cases import SAMPLE
from ...support import MOOR, ROADS, SCHOOLS, STATION, TOWNS, cli, cli_json, refused

PLAIN = """# Städte
[network]
source = "data/roads.shp"

[[sites]]
name = "Towns"
source = "data/towns.csv"
sensitivity = "population"
"""


@pytest.fixture
def study(tmp_path):
    shutil.copytree(SAMPLE, tmp_path / "data")

    def write(text, encoding="utf-8"):
        (tmp_path / "study.toml").write_bytes(text.encode(encoding))
        return tmp_path / "study.toml"

    return write


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("separator", ["/", "\\", "\\\\"])
def test_as_notepad_saves_it(study, encoding, separator):
    # In TOML proper, \r and \t are control characters.
    text = PLAIN.replace("/", separator).replace("\n", "\r\n")
    assert locate(study(text, encoding)).value == pytest.approx(1.9739, abs=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (
            "sensitivity",
            "sensitivty",
            r"\[\[sites\]\] 'Towns' has no key 'sensitivty'.*'sensitivity'",
        ),
        ("[[sites]]", "[[site]]", "top of the study has no key 'site'. Did you mean 'sites'"),
        ('name = "Towns"', "alternatives = 2", "belongs in the top of the file"),
        ("# Städte", "tolerance = 1", r"belongs in \[network\]"),
        ("# Städte", "sites_crs = 4326", r"Write it as 'crs' in \[\[sites\]\]"),
        ("# Städte", "zzz = 1", "The nearest key is .* It takes title"),
        ('name = "Towns"', 'setback = "-5"', r"setback in \[\[sites\]\] takes a number of metres"),
        ('name = "Towns"', "scale = 0", r"scale in \[\[sites\]\] takes a number"),
        ('"Towns"', "“Towns”", "(?s)line 6.*straight quotes"),
        ('"Towns"', "Towns", "(?s)name = Towns.*text in quotes"),
        ("# Städte", "format = 2", "reads format 1. Install a newer"),
        ("# Städte", "alternatives = 2", "^`alternatives` needs `separation`"),
        ('name = "Towns"', 'weight = "a"', r"`sensitivity` in \[\[sites\]\] cannot be combined"),
        ('source = "data/towns.csv"', "", r"\[\[sites\]\] 'Towns' needs a source"),
        (
            'source = "data/roads.shp"',
            "",
            r"Give a network, or download one with `place` in \[netw",
        ),
        ("# Städte", "exclude = 500", "exclude must be a table with a source"),
    ],
)
def test_a_mistake_is_named(study, old, new, said):
    with pytest.raises(OptionError, match=said):
        locate(study(PLAIN.replace(old, new)))


@pytest.mark.parametrize(
    "arguments",
    [
        ["locate", SAMPLE / "study.toml", "--near-optimal", 5],
        [
            "locate",
            ROADS,
            f"{SCHOOLS}|subset=name NOT IN ('a\\b\"c', 'Hollin School')",
            "--exclude",
            MOOR,
            0.25,
        ],
        ["locate", ROADS, TOWNS, "--service", STATION, "--balance", 0, "--node-crossings"],
        [
            "locate",
            ROADS,
            SCHOOLS,
            "--sensitivity",
            "name",
            "--classes",
            "Hollin School=3",
            "--missing",
            1,
        ],
        ["score", ROADS, TOWNS, "--at", SCHOOLS, "--within", MOOR, "--decimal", "point"],
        ["robustness", SAMPLE / "study.toml", "--scenarios", 4, "--seed", 2],
        ["check", ROADS, TOWNS, "--tolerance", 0],
        ["tree", ROADS],
    ],
)
def test_a_saved_study_gives_the_same_result_from_another_folder(arguments, tmp_path, monkeypatch):
    for name in ("saved", "elsewhere/deep"):
        (tmp_path / name).mkdir(parents=True)
    monkeypatch.chdir(tmp_path)
    first = cli_json(*arguments, "--save-study", "saved/run.toml")
    monkeypatch.chdir("elsewhere/deep")
    assert cli_json(arguments[0], "../../saved/run.toml") == first


def test_a_saved_study_moves_with_its_data(study, tmp_path):
    result = locate(study(PLAIN), network_crs=CRS(32633))
    result.to_study(tmp_path / "data/again.toml")
    (tmp_path / "data").rename(tmp_path / "moved")
    assert locate(tmp_path / "moved/again.toml").to_dict() == result.to_dict()


def test_outputs_carry_the_study_and_the_checksums(study, tmp_path):
    result = locate(study('title = "A <b> & \\"B\\""\n' + PLAIN), setback=900)
    result.to_file(tmp_path / "a.gpkg")
    result.to_report(tmp_path / "a.html")
    in_layer = pyogrio.read_info(tmp_path / "a.gpkg", "location")["layer_metadata"][
        "obnoxgeo_study"
    ]
    in_page = re.search(
        "<pre.*?>(.*?)</pre>", (tmp_path / "a.html").read_text(encoding="utf-8"), re.DOTALL
    )[1]
    for text in (in_layer, html.unescape(in_page)):
        assert f'sha256 = "{hashlib.sha256(TOWNS.read_bytes()).hexdigest()}"' in text
        assert locate(study(text)).to_dict() == result.to_dict()


def test_neither_the_study_nor_its_data_is_overwritten(study, tmp_path):
    path = study(PLAIN)
    for output in (["--save-study", path], ["-o", tmp_path / "data/towns.csv"]):
        assert "is an input" in cli("locate", path, *output, "--overwrite").stderr


def test_data_in_memory_cannot_be_saved(tmp_path):
    with refused("the data for `sites` is not simply a file"):
        locate(ROADS, gpd.read_file(SCHOOLS)).to_study(tmp_path / "a.toml")
    assert not os.listdir(tmp_path)


def test_the_sample_command(tmp_path):
    assert cli("sample", tmp_path / "new/valley").exit_code == 0
    study = tmp_path / "new/valley/study.toml"
    assert obnoxgeo.locate(study).value == locate(SAMPLE / "study.toml").value
    assert cli("sample", study.parent).exit_code == 0
    study.write_text("mine", encoding="utf-8")
    assert "is not the sample's" in cli("sample", study.parent).stderr
    assert study.read_text(encoding="utf-8") == "mine"
