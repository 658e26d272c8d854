PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint bench fuzz generate

demo: $(VENV)/.installed
	$(BIN)/rfid-sniffer demo

# Many tests start the program. Where Python may write no bytecode, each start would compile it anew.
test: lint
	$(BIN)/python -m compileall -q sniffer dissectors captures
	$(BIN)/pytest -q -n auto --dist worksteal

lint: $(VENV)/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(VENV)/.developing
	$(BIN)/python -m benchmarks

fuzz: $(VENV)/.developing
	$(BIN)/pip install --quiet atheris
	$(BIN)/python -m fuzz

# Rewrites what is made from the tables. The tests fail when it is stale.
generate: $(VENV)/.developing
	$(BIN)/python -m captures
	$(BIN)/python docs/make_reference.py
	$(BIN)/python docs/make_findings.py

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.developing: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
