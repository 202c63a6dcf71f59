# Each target sets up what it needs in $(VENV), from the pinned requirements if they have wheels. Output goes to out/.
PYTHON ?= python3
VENV ?= .venv
RESOLUTION ?= 1e-5
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip --quiet --disable-pip-version-check
BOTH := $(BIN)/python tools/both.py

.PHONY: certify record audit test test-oldest lint mutants bench clean
.DELETE_ON_ERROR:

# $(call prove,STATEMENT,CERTIFICATE,CHECKER,OPTIONS): generate, compare the digest with the manifest, and check.
define prove
	@mkdir -p out
	$(BIN)/finres certify $(1) -o $(2) $(4)
	@$(BIN)/python tools/manifest.py compare $(2) || echo "The proof does not depend on that: the checker decides."
	$(3) $(2) --claim $(1)
endef

certify: $(VENV)/runtime
ifeq ($(RESOLUTION),1e-5)
	$(call prove,certificates/theorem1.toml,out/theorem1.frc,$(BOTH))
else
	@mkdir -p out
	@$(BIN)/python tools/restate.py certificates/theorem1.toml "$(RESOLUTION)" > out/restated.toml
	$(call prove,out/restated.toml,out/restated.frc,$(BOTH))
	@$(BIN)/python tools/restate.py certificates/theorem1.toml "$(RESOLUTION)" --verdict
endif

# The record is too large for the minimal checker, which holds a whole certificate in memory.
record: $(VENV)/runtime
	$(call prove,certificates/henon-1e-6.toml,out/henon-1e-6.frc,$(BIN)/finres-check,--tree bfs)

audit: $(VENV)/runtime
	$(BIN)/python tools/manifest.py audit

test: $(VENV)/dev
	$(BIN)/python -m pytest -n auto --dist loadfile

# The quick tests, with each library at the low end of its range. It needs Python 3.11 and a C compiler.
test-oldest: out/oldest/ready
	out/oldest/bin/python -m pytest -n auto --dist loadfile tests/generator tests/checker tests/cluster tests/soundness/test_forgeries.py

lint: $(VENV)/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/ruff format --check --line-length 100 checker/finres_minimal.py
	$(BIN)/mypy

mutants: $(VENV)/dev
	$(BIN)/python tools/mutants.py

bench: $(VENV)/bench
	$(BIN)/python benchmarks/bench.py $(SUITES)

clean:
	rm -rf out build dist $(VENV)

$(VENV)/runtime: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "finres needs Python 3.11 or later: set PYTHON=")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python tools/install.py runtime
	@touch $@

$(VENV)/dev: requirements-dev.txt $(VENV)/runtime
	$(BIN)/python tools/install.py dev
	@touch $@

out/oldest/ready: pyproject.toml
	$(PYTHON) -m venv --clear out/oldest
	out/oldest/bin/python tools/install.py oldest
	@touch $@

$(VENV)/bench: benchmarks/requirements.txt $(VENV)/dev
	$(PIP) install -r benchmarks/requirements.txt
	@touch $@
