PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
DEV_INSTALLED := .venv/.dev-installed
# Once there is a .venv, its own Python is the one that counts.
BASE = $(or $(wildcard $(BIN)/python),$(PYTHON))

define install
@$(BASE) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "deconflict needs Python 3.11 or later: set PYTHON")'
$(BASE) scripts/install.py $(1)
endef

.PHONY: install serve test compile-checked test-checked lint client bench

install: $(INSTALLED)

serve: $(INSTALLED)
	$(BIN)/deconflict serve $(ARGS)

test: $(DEV_INSTALLED)
	$(BIN)/python -P -m solvers.compile
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

# The checked build: stock numba with bounds checks. These are the tests that CI runs on it.
CHECKED_TESTS := tests/verifier tests/flight tests/native tests/selection tests/candidates \
	tests/conditions tests/traffic/test_detection.py tests/resolve/test_routes.py

compile-checked: $(DEV_INSTALLED)
	DECONFLICT_CHECKED=1 $(BIN)/python -P -m solvers.compile

test-checked: compile-checked
	DECONFLICT_CHECKED=1 $(BIN)/pytest -n 2 --dist loadfile $(or $(ARGS),$(CHECKED_TESTS))

lint: $(DEV_INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Writes deconflict/results.py and deconflict/_options.py from the schema.
client: $(DEV_INSTALLED)
	$(BIN)/python -m scripts.client

# make bench BENCH=traffic runs benchmarks/traffic.py
BENCH ?= side_by_side
bench: $(DEV_INSTALLED)
	$(BIN)/python -m benchmarks.$(BENCH) $(ARGS)

$(INSTALLED): pyproject.toml constraints.txt
	$(call install,map)
	touch $@

$(DEV_INSTALLED): pyproject.toml constraints.txt
	$(call install,dev)
	touch $@ $(INSTALLED)
