PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: run test lint format prove bench bench-peers soak clean

run: $(VENV)/.installed
	$(BIN)/pnforest run roads

test: $(VENV)/.installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

format: $(VENV)/.installed-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

prove: $(VENV)/.installed
	$(BIN)/python -m proof

bench: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks.bench

bench-peers: $(VENV)/.installed-dev .venv-peers/.installed
	$(BIN)/python -m benchmarks.bench peers

soak: $(VENV)/.installed-dev
	PNFOREST_EVERY_PAIR=1 $(BIN)/pytest --numprocesses auto tests/test_every_source.py
	$(BIN)/pytest --numprocesses auto -m soak
	$(BIN)/python -m tests.soak
	PYTHON=$(PYTHON) bash .ci/try-lowest

clean:
	rm -rf $(VENV) .venv-peers .hypothesis .mypy_cache .pytest_cache .ruff_cache dist

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ $(VENV)/.installed

.venv-peers/.installed: benchmarks/peers/requirements.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet --disable-pip-version-check --requirement $<
	touch $@
