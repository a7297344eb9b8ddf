PYTHON ?= python3
BIN = .venv/bin
PORT ?= 8000

.PHONY: demo test test-long test-postgresql test-package proofs fuzz crashes bench screenshots lint lint-scripts

demo: .venv/installed
	$(BIN)/harutee demo --port $(PORT)

test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadfile -m "not long"

test-long: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadfile -m "long and not deep"

test-postgresql: .venv/installed-dev
	$(BIN)/pytest -p tests.deployment.on_postgresql -n 2 --dist loadfile -m "not long and not sqlite_only"

test-package: .venv/installed-dev
	$(BIN)/pytest tests/deployment/package.py

proofs: .venv/installed-dev
	$(BIN)/python -m tests.proofs.exploration
	$(BIN)/python -m tests.proofs.simulation --seed 2 --shifts 3 --steps 400
	$(BIN)/python -m tests.proofs.mutation

fuzz: .venv/installed-dev
	FUZZ_DEPTH=10 $(BIN)/pytest tests/access tests/siding/web/test_parsers.py

crashes: .venv/installed-dev
	$(BIN)/python -m tests.crashes --seed 1 --kills 100

bench: .venv/installed-dev
	$(BIN)/python -m tests.bench.planner
	$(BIN)/python -m tests.bench
	$(BIN)/python -m tests.bench --full

screenshots: .venv/installed-dev
	$(BIN)/pytest tests/browser/screens.py

lint: .venv/installed-dev lint-scripts
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/harutee translations --check
	$(BIN)/harutee makemigrations --check --dry-run --data .venv/scratch-data

lint-scripts: .venv/installed-dev
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno lint --permit-no-files
	$(BIN)/shellcheck --exclude SC1091 $$(git grep --untracked -lE '^#!/.*[/ ](ba)?sh$$' -- ':!*.md' ':!*.py')

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt siding/project/__init__.py | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt siding/project/__init__.py | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@ .venv/installed
