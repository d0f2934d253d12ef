PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: demo test lint benchmark

demo: $(INSTALLED)
	$(BIN)/solarmet demo

test: $(INSTALLED)
	$(BIN)/pytest

benchmark: $(INSTALLED)
	$(BIN)/python -m tests.benchmarks

# setuptools maps flows/ and sql/ into the package, and mypy cannot follow that, so it gets a tree of links.
lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typing && mkdir -p build/typing/solarmet
	ln -s "$(CURDIR)"/solarmet/* "$(CURDIR)/flows" "$(CURDIR)/sql" build/typing/solarmet/
	cd build/typing && "$(CURDIR)/$(BIN)/mypy" --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache solarmet
	cd build/typing && "$(CURDIR)/$(BIN)/lint-imports" --no-cache --no-logo ../../pyproject.toml

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
