PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
DEMO := --archive build/demo.db

.PHONY: setup demo test lint bench constraints

setup: $(VENV)/.installed
	@sh scripts/install-tesseract.sh

$(VENV)/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tariffbook needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[cluster,dev]'
	@touch $@

demo: setup
	@mkdir -p build && rm -f build/demo.db build/demo.db-*
	$(BIN)/tariffbook ingest examples/sheets $(DEMO)
	$(BIN)/tariffbook history --plan "Talk 100" --search "monthly charge" $(DEMO)
	$(BIN)/tariffbook rate examples/calls.csv --plan "Talk 100" $(DEMO)
	@echo "To see it in a browser: $(BIN)/tariffbook serve $(DEMO)"

test: setup
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: setup
	$(BIN)/python -m benchmarks

# Pins what is installed. Run it after an upgrade that passes the tests.
constraints:
	$(BIN)/python -m pip list --format freeze --exclude tariffbook --exclude pip > constraints.txt
