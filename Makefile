# `make demo` and `make test` install all that they need into .venv. Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench clean

demo: .venv/has-all
	@$(BIN)/biped demo

test: lint
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/has-all .venv/placo/has-placo
	@$(BIN)/biped bench $(PARTS)

# PlaCo pins a Pinocchio of its own, so it cannot share our environment.
.venv/placo/has-placo:
	$(PYTHON) -m venv .venv/placo
	.venv/placo/bin/python -I -m pip install --quiet --disable-pip-version-check placo==0.10.2
	@touch $@

clean:
	rm -rf .venv build *.egg-info

.venv/has-all: setup.py
	@echo "Installing into .venv; this takes a minute or two."
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[all]"
	@touch $@

.venv/has-dev: .venv/has-all
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[all,dev]"
	@touch $@
