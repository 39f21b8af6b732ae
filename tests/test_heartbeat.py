"""Long steps show progress, and can be cancelled."""

import pytest

from obnoxgeo import heartbeat, locate

from .io.osm import village


def test_a_reader_reports_and_passes_on_the_listeners_own_error(monkeypatch, tmp_path):
    monkeypatch.setattr(heartbeat, "EVERY", -1)
    extract, heard = tmp_path / "village.osm", []
    extract.write_text(village.xml(), encoding="utf-8")
    locate(extract, progress=lambda *sign: heard.append(sign))
    fractions = [fraction for _, fraction in heard]
    assert fractions == sorted(fractions)
    assert len({fraction for stage, fraction in heard if stage == "Reading"}) > 10

    def cancel(stage, fraction):
        if fraction:
            raise RuntimeError("cancelled")

    with pytest.raises(RuntimeError, match=r"^cancelled$"):
        locate(extract, progress=cancel)
