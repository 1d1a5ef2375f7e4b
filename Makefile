# `make demo` and `make test` install all that they need into .venv. Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
# `make test-jazzy` tests with Ubuntu 24.04's Python, NumPy and SciPy, in an environment of its own.
JAZZY_PYTHON ?= python3.12
JAZZY_VENV ?= .venv-jazzy
INSTALL := install --quiet --disable-pip-version-check
PYTEST := pytest -n auto --maxprocesses 4 --dist worksteal

.PHONY: demo test test-slow test-jazzy lint docs bench clean

demo: .venv/has-all
	@$(BIN)/biped demo

test: lint
	$(BIN)/$(PYTEST) -m "not slow"

test-slow: .venv/has-dev
	$(BIN)/$(PYTEST) -m slow

test-jazzy: $(JAZZY_VENV)/has-jazzy
	$(JAZZY_VENV)/bin/$(PYTEST)

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy examples
	$(BIN)/lint-imports

docs: .venv/has-all
	$(BIN)/python docs/make_api.py

bench: .venv/has-all .venv/placo/has-placo
	@$(BIN)/biped bench $(PARTS)

# PlaCo pins a Pinocchio of its own, so it cannot share our environment.
.venv/placo/has-placo:
	$(PYTHON) -m venv .venv/placo
	.venv/placo/bin/python -I -m pip install --quiet --disable-pip-version-check placo==0.10.2
	@touch $@

clean:
	rm -rf .venv .venv-jazzy build dist *.egg-info

.venv/has-all: setup.py biped_walk/extras.py
	@echo "Installing into .venv; this takes a minute or two."
	$(PYTHON) -m venv .venv
	$(BIN)/pip $(INSTALL) --editable ".[all]"
	@touch $@

.venv/has-dev: .venv/has-all
	$(BIN)/pip $(INSTALL) --editable ".[all,dev]"
	@touch $@

# The wheels of Pinocchio and ROS ask for NumPy 2 but run with 1.26, hence --no-deps.
$(JAZZY_VENV)/has-jazzy: setup.py biped_walk/extras.py
	$(JAZZY_PYTHON) -m venv $(JAZZY_VENV)
	$(JAZZY_VENV)/bin/pip $(INSTALL) --editable ".[all,dev]"
	$(JAZZY_VENV)/bin/pip $(INSTALL) --no-deps numpy==1.26.4 scipy==1.11.4
	@touch $@
