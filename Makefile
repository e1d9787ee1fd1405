# Each target makes the virtual environment that it needs.
PYTHON ?= python3
BIN := .venv/bin
# pip would compile every file on one core, the libraries' own tests too, which is half of its time.
INSTALL := $(BIN)/python -m pip install --quiet --no-compile -c constraints.txt
COMPILE := $(BIN)/python -m compileall -q -j 0 -x /tests/ .venv/lib wbc_dask
BENCHMARK := build/benchmark

.PHONY: demo test lint benchmark wheel-check clean

demo: .venv/installed
	$(BIN)/wbc demo -o out

test: .venv/installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadgroup

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(BENCHMARK)/installed
	$(BENCHMARK)/bin/python -m benchmarks $(PARTS)

wheel-check:
	PYTHON=$(PYTHON) bash .ci/check-wheel

clean:
	rm -rf .venv build dist out *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	$(COMPILE)
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[dev]"
	$(COMPILE)
	touch $@ .venv/installed

# What a user installs, and a peer to compare with. The tests' matplotlib would slow each start, since igraph imports it.
$(BENCHMARK)/installed: pyproject.toml constraints.txt Makefile
	$(PYTHON) -m venv $(BENCHMARK)
	$(BENCHMARK)/bin/python -m pip install --quiet --no-compile -c constraints.txt -e . prefgraph==0.6.2
	$(BENCHMARK)/bin/python -m compileall -q -j 0 -x /tests/ $(BENCHMARK)/lib wbc_dask
	touch $@
