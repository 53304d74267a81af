PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest

.PHONY: reproduce scorecard test test-lowest lint bench reference docs

reproduce: .venv/.installed
	$(BIN)/fluidfit reproduce

# The manual's copy of the scorecard. It is made with the ThermoML files, and without any table that you have supplied.
scorecard: .venv/.installed
	$(BIN)/fluidfit download --papers >/dev/null
	mkdir -p build/none
	FLUIDFIT_SUPPLIED=build/none $(BIN)/fluidfit reproduce --out build/scorecard
	cp build/scorecard/scorecard.md docs/scorecard.md

test: .venv/.installed-dev
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --maxprocesses 4

# Fits, ODR fits, budgets and figures. Old libraries call what newer ones have deprecated, which is no fault of ours.
test-lowest: $(LOWEST)/.installed
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(LOWEST)/bin/python -m pytest -q -W ignore::DeprecationWarning \
		tests/fitting/test_reference_problems.py::test_gum_h3 \
		tests/fitting/test_reference_problems.py::test_pearson_york \
		tests/fitting/test_odr_solver.py \
		tests/uncertainty/test_standards.py::test_gum_h1 \
		tests/uncertainty/test_standards.py::test_jcgm_101_four_rectangular_inputs \
		tests/test_dependencies.py
	$(LOWEST)/bin/fluidfit fit datasets/outcalt-2011/methyl-oleate.csv --out $(LOWEST)/report >/dev/null

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The pages of docs/reference/ that are written from the code.
reference: .venv/.installed
	$(BIN)/python tools/write_reference.py

# The manual as a site. A broken link or anchor is an error.
docs: .venv/.installed-dev
	$(BIN)/mkdocs build --strict
	@echo "The manual is in build/docs. To read and search it, run: $(BIN)/mkdocs serve"

bench: .venv/.installed-dev
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	@echo "Installing fluidfit into .venv. This is done once, and takes a minute or two."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[dev]"
	touch $@ .venv/.installed

# uv installs the packages several times as fast as pip.
$(LOWEST)/.installed: pyproject.toml .ci/lowest_versions.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check uv
	$(LOWEST)/bin/python .ci/lowest_versions.py pyproject.toml >$(LOWEST)/pins.txt
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST)/bin/python -r $(LOWEST)/pins.txt -e . pytest hypothesis
	touch $@
