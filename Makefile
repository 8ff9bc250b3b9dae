PYTHON ?= python3
PORT ?= 8000

# uv installs the locked versions. Where the machine has none, it goes into .tools.
UV := $(or $(shell command -v uv),.tools/bin/uv)
SYNC := $(UV) sync --frozen --inexact
BIN := .venv/bin

PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile
# The kernels are compiled first, or each worker and server would do it.
TEST := $(BIN)/python -c 'from app.schemas.schedule import warm_up; warm_up()' && $(PYTEST)
# These kill processes, drive a browser or fuzz a server, and take minutes.
SYSTEM := tests/jobs/test_faults.py tests/jobs/test_installs.py tests/jobs/test_turns.py \
	tests/api/test_fuzzing.py tests/browser
# Test files and folders, by name, that take over about 3 s of CPU or start servers.
SLOW := browser test_against_brute_force.py test_age_reduction.py test_batches.py \
	test_charts.py test_closed_forms.py test_command.py test_competing.py test_concessions.py \
	test_databases.py test_demand.py test_exports.py test_faults.py test_files.py \
	test_first_screen.py test_hidden_age.py test_histories.py test_horizon.py test_installs.py \
	test_known_demand.py test_lives.py test_long_closures.py test_long_run.py test_mixes.py \
	test_page.py test_paper_experiment.py test_pooled.py test_reader.py test_remedies.py \
	test_routes.py test_search.py test_service.py test_solve.py test_turns.py test_tutorial.py \
	test_upper_limit.py test_moves.py

.PHONY: run test test-system test-quick lint lint-page bench openapi check-install dev

run: $(UV)
	$(SYNC) --no-dev
	exec $(BIN)/millwright serve --port $(PORT)

test: dev
	$(TEST) $(SYSTEM:%=--ignore=%)

test-system: dev
	$(TEST) $(SYSTEM)

test-quick: dev
	$(PYTEST) --ignore=tests/api $(SLOW:%=--ignore-glob='*/%')

lint: dev lint-page
	$(UV) lock --check
	$(BIN)/ruff check . .ci
	$(BIN)/ruff format --check . .ci
	$(BIN)/mypy
	$(BIN)/lint-imports
	folder=$$(mktemp -d) && trap 'rm -r "$$folder"' EXIT \
		&& export MILLWRIGHT_DATABASE_URL=sqlite:///$$folder/check.db \
		&& $(BIN)/millwright migrate && $(BIN)/alembic check

# Only these checks need Node.js. The page itself is served as it is written.
lint-page: node_modules/.package-lock.json
	npm run --silent lint

node_modules/.package-lock.json: package-lock.json
	npm ci --no-audit --no-fund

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
