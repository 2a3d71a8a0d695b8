PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint benchmark record vignettes system

demo: $(VENV)/core.stamp
	$(BIN)/pybiplot --dataset dune_env --out demo-output

# With one BLAS thread each, the test workers do not fight over the cores.
test: $(VENV)/dev.stamp
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 2

lint: $(VENV)/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(VENV)/dev.stamp
	$(BIN)/python -m pip install --quiet prince scikit-bio
	$(BIN)/python -m benchmarks

record: $(VENV)/dev.stamp
	$(BIN)/python -m r_reference record

vignettes: $(VENV)/dev.stamp
	$(BIN)/python scripts/run_page.py vignettes/*.md

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/core.stamp: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/dev.stamp: pyproject.toml | system
	$(BIN)/python -m pip install --quiet --editable ".[dev,dask,excel,interactive,parquet,sklearn,spss]"
	touch $@

# Runs every time, and takes a moment when nothing is missing.
system: | $(BIN)/python
	@sh scripts/install-system-packages.sh
	@sh scripts/install-rpy2.sh $(BIN)/python
