VENV ?= .venv
ifeq ($(OS),Windows_NT)
PYTHON ?= py
BIN := $(VENV)/Scripts
else
PYTHON ?= python3
BIN := $(VENV)/bin
endif
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
# pip compiles no editable package, and Python may be told not to write bytecode.
COMPILE := $(BIN)/python -m compileall -q pipelines schemas selection

.PHONY: ingest serve test lint format docs benchmarks constraints

ingest: $(VENV)/installed
	@$(BIN)/gearcat ingest

serve: $(VENV)/installed
	@$(BIN)/gearcat serve

test: $(VENV)/installed-dev
	$(BIN)/pytest --numprocesses auto --dist worksteal

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

format: $(VENV)/installed-dev
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

docs: $(VENV)/installed
	$(BIN)/python -m schemas.dictionary > docs/data-dictionary.md
	$(BIN)/python -m tools.list_rules > docs/rules.md

benchmarks: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks.typos
	$(BIN)/python -m benchmarks.dimensions
	$(BIN)/python -m benchmarks.speed commands long_table

# Pins the versions that the environment holds now.
constraints:
	$(BIN)/python -m pip list --format freeze --exclude gearcat --exclude pip --exclude setuptools > constraints.txt

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "gearcat needs Python 3.11: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

# pip compiles bytecode as it installs, without which the imports take three times as long.
$(VENV)/installed: pyproject.toml constraints.txt | $(VENV)/pyvenv.cfg
	@echo "Installing gearcat into $(VENV). The first time takes a few minutes." >&2
	@$(INSTALL) --editable .
	@$(COMPILE)
	@touch $@

$(VENV)/installed-dev: pyproject.toml constraints.txt | $(VENV)/pyvenv.cfg
	@echo "Installing gearcat and its test tools into $(VENV). The first time takes a few minutes." >&2
	@$(INSTALL) --editable '.[dev]'
	@$(COMPILE)
	@touch $@ $(VENV)/installed
