PYTHON ?= python3
VENV ?= .venv
GROUP ?= test
BIN := $(VENV)/bin
KERNELS := CMakeLists.txt $(shell find engine plugins -name '*.cpp' -o -name '*.hpp')

.PHONY: demo test test-lowest bench sanitize clean

demo: $(VENV)/installed
	mkdir -p out
	$(BIN)/cutwright solve docs/examples/paper-mill.yaml --time-limit 5 \
		--out out/plan.json --out out/plan.html --audit out/trail.jsonl --overwrite-audit
	$(BIN)/cutwright verify docs/examples/paper-mill.yaml out/plan.json --audit out/trail.jsonl

test: $(VENV)/installed $(VENV)/test-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=tests $(BIN)/lint-imports
	$(BIN)/pytest --numprocesses 2 --dist loadfile

# An old release of a reader may take all memory on the tests' damaged files, so each process is capped.
# Chromium reserves far more address space than that, so its tests are left out, as are those of absent tools.
MEMORY_KB ?= 8000000
LEFT_OUT = $(shell grep -rlE 'playwright|schemathesis' tests --include='test_*.py')
test-lowest:
	mkdir -p build
	$(PYTHON) .ci/lowest.py > build/lowest.txt
	$(MAKE) VENV=.venv-lowest GROUP=suite BUILD=-Cbuild-dir=build/lowest PINS='--constraint build/lowest.txt' \
		.venv-lowest/installed .venv-lowest/test-tools
	ulimit -v $(MEMORY_KB) && .venv-lowest/bin/pytest $(LEFT_OUT:%=--ignore %) $(ARGS)

bench: $(VENV)/installed
	PYTHONPATH=tests $(BIN)/python -m benchmarks $(ARGS)

# Python is not built with the sanitizers, so their runtime has to be loaded first. It frees little at exit.
sanitize:
	$(MAKE) VENV=.venv-sanitize BUILD='-Cbuild-dir=build/sanitize -Ccmake.define.CUTWRIGHT_SANITIZE=ON' \
		.venv-sanitize/installed .venv-sanitize/test-tools
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
		ASAN_OPTIONS=detect_leaks=0 .venv-sanitize/bin/pytest --capture=sys tests/kernels tests/plugins

clean:
	rm -rf .venv .venv-sanitize .venv-lowest build dist out

$(VENV)/build-tools: pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Cutwright needs Python 3.11 or newer: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet 'pip>=25.1'
	$(BIN)/python -m pip install --quiet --group build
	touch $@

$(VENV)/installed: $(VENV)/build-tools $(KERNELS)
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/python -m pip install --quiet --no-build-isolation $(PINS) $(BUILD) --editable .
	$(BIN)/python -m compileall -q engine plugins
	touch $@

# The extras are read from the installed package, so this builds nothing of ours.
$(VENV)/test-tools: $(VENV)/build-tools | $(VENV)/installed
	$(BIN)/python -m pip install --quiet $(PINS) --group $(GROUP) 'cutwright[audit,export,service,cluster]'
	touch $@
