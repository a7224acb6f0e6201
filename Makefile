# Each target makes the virtual environment that it needs. ARGS goes on to the command.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check --quiet
KERNEL_SOURCES := $(wildcard cext/wearcast_kernels/*.pyx cext/wearcast_kernels/*.pxd \
	cext/wearcast_kernels/src/*.h cext/wearcast_kernels/src/*/*.[ch])

.PHONY: demo test test-install generated lint bench sanitize fixtures install clean

demo: install
	$(BIN)/wearcast demo $(ARGS)

test: install $(VENV)/group-test
	$(BIN)/pytest $(or $(ARGS),-n 2)

test-install: install $(VENV)/group-test
	$(BIN)/pytest -m install tests/install

generated: install
	$(BIN)/python -m tools.catalogue
	$(BIN)/python -m tools.surface

lint: install $(VENV)/group-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

bench: install $(VENV)/group-peers
	$(BIN)/python -m benchmarks $(ARGS)

# The run files that every later version must open. Make them once for each release.
fixtures: install
	$(BIN)/python tests/fixtures/make_runs.py $(ARGS)

sanitize: install $(VENV)/group-test
	$(BIN)/python tools/sanitize.py $(ARGS)

install: $(VENV)/kernels

$(VENV)/created:
	$(PYTHON) -m venv $(VENV)
	$(PIP) install "pip>=25.1"
	@touch $@

$(VENV)/group-%: pyproject.toml | $(VENV)/created
	$(PIP) install --group $*
	@touch $@

$(VENV)/installed: pyproject.toml $(VENV)/group-build
	$(PIP) install --no-build-isolation --editable .
	@touch $@ $(VENV)/kernels

# Compiles only the kernels whose sources have changed.
$(VENV)/kernels: setup.py $(KERNEL_SOURCES) | $(VENV)/installed
	@test $@ -nt $(lastword $(shell ls -tr $^)) || $(BIN)/python setup.py --quiet build_ext --inplace
	@touch $@

clean:
	rm -rf $(VENV) build cext/wearcast_kernels/*.so cext/wearcast_kernels/*.c
