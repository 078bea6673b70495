PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

POSTGRES_URL ?= postgres://127.0.0.1/postgres

.PHONY: bench demo test test-slow test-postgres test-production test-install lint lock

demo: $(VENV)/.installed
	$(BIN)/pricedesk demo $(ARGS)

# Many tests start a process, so compile first in case Python is set not to keep its bytecode.
test: $(VENV)/.installed-dev
	$(BIN)/python -m compileall -q pricedesk reports compliance assessments accounts ledger
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

# Browser journeys and long chains of processes.
test-slow: $(VENV)/.installed-dev
	$(BIN)/pytest -n 2 --dist loadfile -m slow $(ARGS)

# The tests that use a database, again on PostgreSQL. They make databases of their own beside the one named.
test-postgres: $(VENV)/.installed-dev
	DATABASE_URL=$(POSTGRES_URL) $(BIN)/pytest -n 2 --dist loadfile -m database $(ARGS)

# Real web processes, workers and beat: whole workflows, and faults. The tests start brokers of their own.
test-production: $(VENV)/.installed-dev
	POSTGRES_URL=$(POSTGRES_URL) $(BIN)/pytest -n 2 --dist loadfile -m production tests/production $(ARGS)

# Installs the last commit outside the checkout, from a wheel and from a git URL, and runs the demo on each.
test-install: $(VENV)/.installed-dev
	$(BIN)/pytest -m install $(ARGS)

# The figures in docs/performance.md. `make bench ARGS=--help` lists the options.
bench: $(VENV)/.installed
	POSTGRES_URL=$(POSTGRES_URL) $(BIN)/python -m benchmarks $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings

# Needs uv. Run after changing the dependencies in pyproject.toml. Versions that still fit are kept.
UV ?= uv
COMPILE := $(UV) pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate \
	--generate-hashes
lock:
	$(COMPILE) -o requirements.lock
	$(COMPILE) --extra dev -c requirements.lock -o requirements-dev.lock

# With hashes, pip refuses a folder in the same command, so the project is installed by a second.
$(VENV)/.installed: requirements.lock pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --require-hashes -r requirements.lock
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps -e .
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed requirements-dev.lock
	$(BIN)/pip install --quiet --disable-pip-version-check --require-hashes -r requirements-dev.lock
	touch $@
