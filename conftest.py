"""The examples in docstrings run in a folder of their own, beside a copy of the sample."""

import os
from pathlib import Path

import pytest

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(autouse=True)
def _beside_the_sample(request):
    if isinstance(request.node, pytest.DoctestItem):
        import obnoxgeo
        from obnoxgeo.sample import write_sample

        request.getfixturevalue("doctest_namespace")["obnoxgeo"] = obnoxgeo
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
        write_sample(Path("sample_data"))
