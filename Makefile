# Every target installs what it needs into .venv. `make` alone lists them.

PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
INSTALL := "$(BIN)/python" -m pip install --quiet --disable-pip-version-check -c constraints.txt
ALL_EXTRAS := bench,browser,cluster,java,lint,sdk,system,test
OLDEST_TESTS := tests/api tests/operations/imports tests/operations/patterns tests/system/test_cluster.py

export PATH := $(BIN):$(PATH)
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

.PHONY: help run test test-system test-browser test-oldest fuzz lint bench pictures openapi check-openapi baseline sdk sdk-java constraints

help:
	@sed -n 's/^\([a-z-]*\):.*## /\1|/p' Makefile | awk -F'|' '{printf "make %-14s %s\n", $$1, $$2}'

run: $(VENV)/.base ## serve on 127.0.0.1:8000; HOST=, PORT= and WORKERS= change that
	"$(BIN)/beamwright" serve --print-address $(call option,HOST,host) $(call option,PORT,port) $(call option,WORKERS,workers)

test: $(VENV)/.extra-test ## run the tests that need only Python
	"$(BIN)/pytest" -q -n auto --maxprocesses 4 --dist loadfile $(ARGS)

test-system: $(VENV)/.extra-test $(VENV)/.extra-cluster $(VENV)/.extra-system sdk sdk-java ## test real processes; needs the Debian packages in .ci/run
	"$(BIN)/pytest" -q tests/system $(ARGS)

test-browser: $(VENV)/.extra-test $(VENV)/.extra-browser ## test the workbench; needs chromium
	"$(BIN)/pytest" -q tests/browser $(ARGS)

test-oldest: ## run the examples and file tests at the lower bounds in pyproject.toml
	$(PYTHON) -m venv --clear build/oldest
	sed -n '/^dependencies/,/^cluster/s/.*"\(.*\)>=\([^"]*\)".*/\1==\2/p' pyproject.toml > build/oldest/bounds.txt
	build/oldest/bin/python -m pip install --quiet -r build/oldest/bounds.txt --editable ".[test]"
	build/oldest/bin/pytest -q $(or $(ARGS),$(OLDEST_TESTS))

fuzz: $(VENV)/.extra-test $(VENV)/.extra-fuzz ## fuzz the file readers for a minute
	"$(BIN)/python" -m tests.fuzz.fuzz_files -max_total_time=60 $(ARGS)

lint: $(VENV)/.extra-lint ## check style, types and import rules
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"

bench: $(VENV)/.extra-bench ## time the speed targets
	"$(BIN)/python" -m tests.benchmarks $(ARGS)

pictures: $(VENV)/.extra-browser ## redraw docs/pictures, or those named in ARGS=; the screenshot needs chromium
	"$(BIN)/python" -m tools.pictures $(ARGS)
	$(if $(ARGS),,"$(BIN)/python" -m tools.screenshot)

openapi: $(VENV)/.base ## rewrite openapi/openapi.json, docs/routes.md and docs/warnings.md
	"$(BIN)/python" -m tools.generate

check-openapi: $(VENV)/.base ## fail if those are stale, or the API breaks the baseline
	"$(BIN)/python" -m tools.generate --check
	"$(BIN)/python" -m tools.compatibility openapi/baseline.json openapi/openapi.json

baseline: openapi ## make today's API the one that later versions must not break
	cp openapi/openapi.json openapi/baseline.json

sdk: $(VENV)/.extra-sdk ## generate the Python and TypeScript clients in build/sdk; needs npm
	rm -rf build/sdk/python build/sdk/typescript
	mkdir -p build/sdk
	"$(BIN)/openapi-python-client" generate --path openapi/openapi.json --config openapi/python.yaml \
		--meta pdm --output-path build/sdk/python --fail-on-warning
	cp -R openapi/typescript build/sdk/typescript
	cd build/sdk/typescript && npm ci --no-audit --no-fund --loglevel=error && npm run --silent build

sdk-java: $(VENV)/.extra-java ## generate the Java client in build/sdk; needs Java
	rm -rf build/sdk/java
	"$(BIN)/python" -m tools.java_client

constraints: ## pin the newest versions of everything; run it on the oldest supported Python
	rm -rf build/pins
	$(PYTHON) -m venv build/pins
	build/pins/bin/python -m pip install --quiet --editable ".[$(ALL_EXTRAS)]"
	{ echo "# Written by 'make constraints'."; \
		build/pins/bin/python -m pip list --format=freeze --exclude-editable --exclude pip --exclude setuptools; \
	} > constraints.txt
	rm -rf build/pins

# From the command line only: some shells keep the machine's name in HOST.
option = $(if $(filter command line,$(origin $(1))),--$(2) $($(1)))

$(VENV)/.base: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or newer is needed: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	test -x "$(BIN)/pip" || $(PYTHON) -m venv "$(VENV)"
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.extra-%: $(VENV)/.base
	$(INSTALL) --editable ".[$*]"
	@touch $@

# Two installs into one environment must not overlap.
.NOTPARALLEL:
