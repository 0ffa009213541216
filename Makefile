# Each target sets up what it needs under .venv.
PYTHON ?= python3
BIN := .venv/bin

# A folder of the public data that docs/validation.md lists. Without it, the quick parts run.
DATA ?=
GROUPS_TO_RUN = $(if $(DATA),--data "$(DATA)",--quick) $(ONLY)

.PHONY: demo test lint validate bench clean

demo: .venv/installed
	$(BIN)/bctseg fit data/lambda.fa

test: .venv/installed-dev
	$(BIN)/pytest -q -n auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

validate: .venv/installed-dev
	$(BIN)/python -m validation $(GROUPS_TO_RUN)

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(GROUPS_TO_RUN)

clean:
	rm -rf .venv .pytest_cache .mypy_cache .ruff_cache .hypothesis

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("bctseg needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	$(BIN)/python -m compileall -q bctseg
	@touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@
