# Every target sets up what it needs in .venv. Choose the interpreter with PYTHON=...
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# A page's output must not depend on whether the kernels were compiled before.
test pages docs preview prepare: export ILLUMINATION_QUIET = 1

# Quarto from the PATH, or else conda-forge's.
ifeq ($(shell command -v quarto),)
QUARTO := $(CURDIR)/.quarto-env
WITH_QUARTO = micromamba run -p "$(QUARTO)"
# That package gives a wrong path for its HTML parser, and Quarto then uses a much slower one.
WITH_QUARTO += env QUARTO_DENO_DOM="$(wildcard $(QUARTO)/lib/deno_dom.*)"
endif
# Pandoc spends much of its time on collecting garbage, unless it may take more memory.
export GHCRTS = -A128m

.PHONY: drivers help demo test pages lint export docs preview prepare bench reproduce

help:
	@sed -n 's/^\([a-z]*\):.*## /make \1\t/p' Makefile | expand -t 18

demo: $(VENV)/.library ## rank Fisher's irises
	@$(BIN)/illumination rank --example iris

test: $(VENV)/.development ## run the tests, the docstrings' examples and every notebook
	$(BIN)/python .ci/warm.py
	$(BIN)/pytest -q -n auto --dist worksteal --durations 10
	$(BIN)/nbdev-test

pages: $(VENV)/.library ## check that the chapters and the guide run as a reader would copy them
	$(BIN)/python .ci/pages.py $(ONLY)

lint: $(VENV)/.development ## run ruff and mypy
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

export: $(VENV)/.development ## write illumination/ from the notebooks
	$(BIN)/nbdev-export

drivers: $(VENV)/.development ## let git show and merge notebooks cell by cell
	git config diff.jupyternotebook.command '"$(abspath $(BIN))/nbdev-diff-driver"'
	git config merge.jupyternotebook.driver '"$(abspath $(BIN))/nbdev-merge" %O %A %B %P'

# nbdev's copies in _proc/ do not notice a change of the library, so we start without them.
docs: $(VENV)/.development $(QUARTO) ## build the site in _docs/, and check its links
	rm -rf _proc
	$(WITH_QUARTO) $(BIN)/nbdev-docs
	$(BIN)/python book/links.py _docs

preview: $(VENV)/.development $(QUARTO) ## serve the site, and build a page again when it is saved
	$(WITH_QUARTO) $(BIN)/nbdev-preview $(OPTIONS)

prepare: $(VENV)/.development $(QUARTO) ## export, test and clean the notebooks, and write README.md
	$(WITH_QUARTO) $(BIN)/nbdev-prepare

bench: $(VENV)/.development ## time the library beside its peers, into nbs/results/
	$(BIN)/python -m pip install -q -e ".[bench]"
	$(BIN)/python -m benchmarks $(ONLY)

reproduce: $(VENV)/.library ## repeat the paper's experiments at full size, into nbs/results/
	$(BIN)/python -m experiments --out nbs/results

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: set PYTHON=...")'
	$(PYTHON) -m venv --upgrade-deps $(VENV)

$(VENV)/.library: settings.ini pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	@touch $@

$(VENV)/.development: settings.ini pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e '.[dev,files,dask,explore]'
	@touch $@ $(VENV)/.library

$(CURDIR)/.quarto-env:
	@command -v micromamba >/dev/null || { echo "The site needs Quarto (quarto.org), or micromamba to install it." >&2; exit 1; }
	micromamba create -q -y -p "$@" -c conda-forge quarto=1.9
