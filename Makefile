# `make demo`, `make ground`, `make hardware`, `make docs` and `make test` set up all that they need, in .venv.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: demo ground hardware docs test lint lock wheel-check setup

demo: $(READY)
	$(BIN)/spikesort demo -o build/demo

ground: $(READY)
	scripts/system-packages window
	$(BIN)/ground --sim

hardware: $(READY)
	scripts/system-packages hardware
	$(BIN)/python -m hardware

# The variable silences the theme's notice about MkDocs 2, which pyproject.toml rules out.
docs: $(READY)
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build
	@echo "The manual is in build/docs/index.html"

test: $(READY)
	scripts/system-packages test hardware
	$(BIN)/pytest -n auto --dist loadfile

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

wheel-check: $(READY)
	scripts/check-wheel

lock:
	$(BIN)/uv pip compile -q pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate -o requirements.lock

setup: $(READY)

$(READY): pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: name it, as in make PYTHON=python3.12")'
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || scripts/system-packages venv
	test -x $(BIN)/uv || { $(PYTHON) -m venv .venv && $(BIN)/pip install -q uv; }
	$(BIN)/uv pip install -q --compile-bytecode -p .venv -r requirements.lock -e .
	touch $@
