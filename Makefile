# Each target makes the virtual environment that it needs, and installs again when pyproject.toml changes.
PYTHON ?= python3

.PHONY: demo docs test test-install lint plugin bench images screenshots qgis-libraries

demo: .venv-demo/ready
	mkdir -p demo
	.venv-demo/bin/obnoxgeo locate sample_data/study.toml \
		-o demo/site.gpkg --map demo/map.png --report demo/study.html --overwrite

test: .venv/ready qgis-libraries
	.venv/bin/python -m pytest -n auto --dist worksteal $(ARGS)

test-install: .venv/ready
	tools/check_install.sh

lint: .venv/ready plugin
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	rm -rf build/plugin
	.venv/bin/python -m zipfile -e dist/obnoxgeo-qgis.zip build/plugin
	.venv/bin/bandit --quiet --recursive build/plugin

docs: .venv/ready
	.venv/bin/python -m tools.reference
	rm -rf build/docs
	.venv/bin/python -m sphinx --quiet --fail-on-warning --keep-going docs build/docs
	@echo "Open build/docs/index.html."

plugin:
	$(PYTHON) tools/build_plugin.py

bench: .venv/ready qgis-libraries
	.venv/bin/python -m benchmarks $(ARGS)

images: .venv/ready
	.venv/bin/python tools/draw_images.py
	.venv/bin/python -m tools.draw_report
	.venv/bin/python -m tools.notebook

screenshots: .venv/ready qgis-libraries
	.venv/bin/python -m tools.qgis_profile xvfb-run -a -s "-screen 0 1366x768x24" \
		qgis --nologo --noversioncheck --code tools/qgis_screenshots.py

.venv-demo/ready: pyproject.toml
	$(PYTHON) -m venv .venv-demo
	.venv-demo/bin/python -m pip install --quiet --editable .
	touch $@

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --editable ".[test,lint,docs]"
	touch $@

# Puts shapely 2, which Debian 12 lacks, and the pyproj of current QGIS builds where only the tests see them.
qgis-libraries: .venv/ready
	.venv/bin/python -m tools.qgis_profile --prepare
