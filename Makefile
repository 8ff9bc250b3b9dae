PYTHON ?= python3
PORT ?= 8000

# uv installs the locked versions. Where the machine has none, it goes into .tools.
UV := $(or $(shell command -v uv),.tools/bin/uv)
SYNC := $(UV) sync --frozen --inexact
BIN := .venv/bin

.PHONY: run test lint bench openapi check-install dev

run: $(UV)
	$(SYNC) --no-dev
	exec $(BIN)/millwright serve --port $(PORT)

test: dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

lint: dev
	$(UV) lock --check
	$(BIN)/ruff check . .ci
	$(BIN)/ruff format --check . .ci
	$(BIN)/mypy
	$(BIN)/lint-imports
	folder=$$(mktemp -d) && trap 'rm -r "$$folder"' EXIT \
		&& export MILLWRIGHT_DATABASE_URL=sqlite:///$$folder/check.db \
		&& $(BIN)/millwright migrate && $(BIN)/alembic check

# All of them, or some: make bench ONLY="fits uploads"
bench: $(UV)
	$(SYNC) --group bench
	$(BIN)/python -m benchmarks $(ONLY)

openapi: dev
	$(BIN)/python -m tests.api.committed_openapi

check-install: dev
	PATH="$(abspath $(dir $(UV))):$$PATH" PYTHONPATH=. $(BIN)/python .ci/check_install.py

dev: $(UV)
	$(SYNC)

.tools/bin/uv:
	$(PYTHON) -m venv .tools
	.tools/bin/python -m pip install --quiet uv
