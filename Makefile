PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST_FLAGS ?= -n 2 --dist worksteal

# pyenv offers python3.11 and python3.13 only when asked for them. Without pyenv this is harmless.
LOWEST_PYTHON ?= PYENV_VERSION=3.11 python3.11
NEWEST_PYTHON ?= PYENV_VERSION=3.13 python3.13

CONDA ?= micromamba
NEWEST_R := $(CURDIR)/build/newest-r
R_PACKAGES := r-ade4 r-ape r-ca r-cluster r-factominer r-gparotation r-labdsv r-mass r-mgcv r-psych r-survey

.PHONY: demo test test-install test-lowest test-newest test-newest-r lint docs pages benchmark record system r

demo: $(VENV)/user.stamp
	$(BIN)/pybiplot explore --dataset dune_env --out demo-output

# With one BLAS thread each, the test workers do not fight over the cores.
test: r $(VENV)/dev.stamp
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest $(PYTEST_FLAGS)

test-install: $(VENV)/dev.stamp
	sh scripts/check-install.sh $(BIN)/python

test-lowest:
	mkdir -p build
	$(LOWEST_PYTHON) scripts/lowest_versions.py > build/lowest.txt
	$(MAKE) test VENV=build/lowest PYTHON="$(LOWEST_PYTHON)" PIP_FLAGS="--constraint build/lowest.txt"

test-newest:
	rm -rf build/newest
	$(MAKE) test VENV=build/newest PYTHON="$(NEWEST_PYTHON)"

# The tests that ask R, with conda-forge's newest R and vegan. Python is in the same environment, so
# that its rpy2 links that R. conda-forge has no phyloseq.
test-newest-r:
	rm -rf $(NEWEST_R)
	$(CONDA) create --quiet --yes --prefix $(NEWEST_R) --override-channels --channel conda-forge \
		python=3.12 pip "r-vegan>=2.7_5" $(R_PACKAGES)
	$(CONDA) run --prefix $(NEWEST_R) sh scripts/install-rpy2.sh python
	$(CONDA) run --prefix $(NEWEST_R) python -m pip install --quiet --editable ".[dev,recommended]"
	CI=true OPENBLAS_NUM_THREADS=1 $(CONDA) run --prefix $(NEWEST_R) python -m pytest $(PYTEST_FLAGS) \
		-m needs_r -k "not phyloseq"

lint: $(VENV)/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Any warning, such as that of a broken link, fails the build.
docs: $(VENV)/docs.stamp
	rm -rf build/site docs/api
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs . build/site
	cp build/site/README.html build/site/index.html

# scikit-bio is timed with its quickest engine.
benchmark: r $(VENV)/dev.stamp
	$(BIN)/python -m pip install --quiet "scikit-bio>=0.7.4" numba
	$(BIN)/python -m benchmarks

record: r $(VENV)/dev.stamp
	$(BIN)/python -m r_reference record

pages: r $(VENV)/dev.stamp
	$(BIN)/python scripts/run_page.py docs/*.md vignettes/*.md
	$(BIN)/python -m scripts.methods_table

# pip is the last thing that venv writes, so an attempt that failed is made again.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("pybiplot needs Python 3.11 or later. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/user.stamp: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable ".[recommended]"
	touch $@

$(VENV)/docs.stamp: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet $(PIP_FLAGS) --editable ".[docs]"
	touch $@

$(VENV)/dev.stamp: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet $(PIP_FLAGS) --editable ".[dev,recommended]"
	touch $@

# These two run every time, and take a moment when nothing is missing.
system:
	@sh scripts/install-system-packages.sh "$$($(PYTHON) -c 'import sys; print(sys.base_prefix)')"

r: system $(BIN)/pip
	@sh scripts/install-rpy2.sh $(BIN)/python
