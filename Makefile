PYTHON ?= python3
BIN := .venv/bin
export ORT_DISABLE_TELEMETRY := 1
# The tests start afcore dozens of times, and must not compile it each time.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run install test figures lock

run: install
	$(BIN)/afcore dashboard $(ARGS)

install: .venv/.run

# Only CI runs the trainings and builds the wheel, and so needs TensorFlow: CI=true make test
LEFT_OUT := $(if $(CI),,--ignore tests/training --ignore tests/browser/test_wheel.py)
test: $(if $(CI),.venv/.all,.venv/.test) node_modules/.installed
	npm run --silent check
	npm test --silent
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest --numprocesses 3 --dist loadscope --no-loadscope-reorder $(LEFT_OUT) $(ARGS)

# Scores every detector on DATA, times the default one, and rewrites the figures in the docs.
figures: .venv/.all
	$(BIN)/pip install --quiet openecg==0.11.0
	$(BIN)/python -m benchmarks.figures "$(or $(DATA),../shared/ecg/test)" $(ARGS)

# Brings both lists up to date with pyproject.toml, and checks that they resolve to wheels.
# requirements.txt is what a host installs, and so has no test tools.
COMPILE := $(BIN)/uv pip compile pyproject.toml --universal --python-version 3.11 --quiet \
	--no-annotate --custom-compile-command "make lock"
lock: .venv/.test
	$(COMPILE) --all-extras --output-file requirements-dev.txt
	$(COMPILE) --extra train --extra cluster --constraint requirements-dev.txt --output-file requirements.txt
	$(BIN)/python scripts/check_wheels.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "afcore needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

# The pinned versions, without TensorFlow and the test tools.
.venv/.run: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/pip install --constraint requirements.txt --editable .
	touch $@

.venv/.test: pyproject.toml requirements-dev.txt | $(BIN)/python
	$(BIN)/pip install --constraint requirements-dev.txt --editable ".[dev,cluster]"
	touch $@ .venv/.run

.venv/.all: pyproject.toml requirements-dev.txt | $(BIN)/python
	$(BIN)/pip install --requirement requirements-dev.txt --editable .
	touch $@ .venv/.run .venv/.test

node_modules/.installed: package.json package-lock.json
	npm ci --no-audit --no-fund --no-update-notifier
	touch $@
