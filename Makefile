# Each target makes the virtual environment that it needs. ARGS goes on to the command.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip --disable-pip-version-check --quiet install $(PIP_FLAGS)
# Idle threads that spin would take the cores from the other test process.
PYTEST := OPENBLAS_NUM_THREADS=1 OMP_WAIT_POLICY=passive $(BIN)/pytest
KERNEL_SOURCES := $(wildcard cext/wearcast_kernels/*.pyx cext/wearcast_kernels/*.pxd \
	cext/wearcast_kernels/src/*.h cext/wearcast_kernels/src/*/*.[ch])

# Without cached bytecode, each of the tests' many processes would compile all that it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-install generated site lint bench baseline sanitize fixtures install clean
.PHONY: wheel check-aarch64 check-mingw check-clang-cl

demo: install
	$(BIN)/wearcast demo $(ARGS)

test: install $(VENV)/group-test
	$(PYTEST) $(or $(ARGS),-n 2 --dist worksteal)

test-install: $(VENV)/group-packaging
	$(PYTEST) -m install --confcutdir tests/install tests/install

# The sdist and a Linux wheel, in dist.
wheel: $(VENV)/group-packaging
	$(BIN)/python tools/wheel.py dist

generated: install
	$(BIN)/python -m tools.editors
	$(BIN)/python -m tools.pages
	$(BIN)/python -m tools.surface

# The manual, in build/site. `make site ARGS=serve` serves it, which its search needs.
site: $(VENV)/group-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs $(or $(ARGS),build)

lint: install $(VENV)/group-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

bench: install $(VENV)/group-peers
	$(BIN)/python -m benchmarks $(ARGS)

# Version 0.1.0, against which the benchmarks time the defaults.
baseline:
	mkdir -p build/baseline
	git archive 36830a8 | tar -x -C build/baseline
	$(MAKE) -C build/baseline install VENV=.venv

# The run files that every later version must open. Make them once for each release.
fixtures: install
	$(BIN)/python tests/fixtures/make_runs.py $(ARGS)

sanitize: install $(VENV)/group-test
	$(BIN)/python tools/sanitize.py $(ARGS)

# The kernels' C for other platforms, run under qemu-user or Wine and checked against SciPy.
check-aarch64 check-mingw check-clang-cl: check-%: install
	$(BIN)/python tools/cross/check.py $*

install: $(VENV)/kernels

$(VENV)/created:
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) "pip>=25.1"
	@touch $@

$(VENV)/group-%: pyproject.toml | $(VENV)/created
	$(INSTALL) --no-compile --group $*
	@touch $@

$(VENV)/installed: pyproject.toml $(VENV)/group-build
	$(INSTALL) --no-build-isolation --editable .
	@touch $@ $(VENV)/kernels

# Compiles only the kernels whose sources have changed.
$(VENV)/kernels: setup.py $(KERNEL_SOURCES) | $(VENV)/installed
	@test $@ -nt $(lastword $(shell ls -tr $^)) || $(BIN)/python setup.py --quiet build_ext --inplace
	@touch $@

clean:
	rm -rf $(VENV) build cext/wearcast_kernels/*.so cext/wearcast_kernels/*.c
