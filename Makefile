# Every target sets up what it needs in .venv. Choose the interpreter with PYTHON=...
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# A page's output must not depend on whether the kernels were compiled before.
test units pages docs: export ILLUMINATION_QUIET = 1

# Quarto from the PATH, or else conda-forge's.
ifeq ($(shell command -v quarto),)
QUARTO := .quarto-env
WITH_QUARTO = micromamba run -p "$(CURDIR)/$(QUARTO)"
# That package gives a wrong path for its HTML parser, and Quarto then uses a much slower one.
WITH_QUARTO += env QUARTO_DENO_DOM="$(wildcard $(CURDIR)/$(QUARTO)/lib/deno_dom.*)"
endif

.PHONY: drivers help demo test units pages lint export docs bench reproduce

help:
	@sed -n 's/^\([a-z]*\):.*## /make \1\t/p' Makefile | expand -t 18

demo: $(VENV)/.library ## rank Fisher's irises
	@$(BIN)/illumination rank --example iris

test: units pages ## run the tests, the docstrings' examples and every notebook

units: $(VENV)/.development ## run only the tests and the notebooks under the hood
	$(BIN)/python .ci/warm.py
	$(BIN)/pytest -q -n auto --dist worksteal
	$(BIN)/python .ci/pages.py hood

pages: $(VENV)/.library ## run only the chapters, the guide and the API's examples, as shown
	$(BIN)/python .ci/pages.py $(ONLY)

lint: $(VENV)/.development ## run ruff and mypy, and check that the export is current
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/python .ci/export.py

export: $(VENV)/.development ## write illumination/ from the notebooks
	$(BIN)/nbdev-export

drivers: $(VENV)/.development ## let git show and merge notebooks cell by cell
	git config diff.jupyternotebook.command '"$(abspath $(BIN))/nbdev-diff-driver"'
	git config merge.jupyternotebook.driver '"$(abspath $(BIN))/nbdev-merge" %O %A %B %P'

docs: $(VENV)/.development $(QUARTO) ## build the site in _docs/, check its links, and write README.md
	$(WITH_QUARTO) $(BIN)/python .ci/docs.py $(ONLY)
	$(BIN)/python .ci/links.py _docs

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

.quarto-env:
	@command -v micromamba >/dev/null || { echo "The site needs Quarto (quarto.org), or micromamba to install it." >&2; exit 1; }
	micromamba create -q -y -p "$(CURDIR)/$@" -c conda-forge quarto=1.9
