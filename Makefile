# Each target sets up what it needs in $(VENV), from the pinned requirements if they have wheels. Output goes to out/.
PYTHON ?= python3
VENV ?= .venv
RESOLUTION ?= 1e-5
ENTROPY ?= 0.46
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip --quiet --disable-pip-version-check
SHARP := $(if $(filter file,$(origin RESOLUTION)),1e-6,$(RESOLUTION))
SHARP_STATEMENTS := certificates/theorem1.toml certificates/henon-1e-6-sharp.toml certificates/henon-1e-7.toml
BOTH := $(BIN)/python tools/both.py

.PHONY: certify sharp record ikeda morse atlas chaos audit test test-all test-slow test-oldest lint mutants bench clean
.PHONY: formal formal-proofs formal-theorem1 formal-theorem1-kernel formal-test
.DELETE_ON_ERROR:

compare = $(BIN)/python tools/manifest.py compare $(1) || echo "The proof does not depend on that: the checker decides."

# $(call prove,STATEMENT,CERTIFICATE): generate, compare the digest with the manifest, and run both checkers.
define prove
	@mkdir -p out
	$(BIN)/finres certify $(1) -o $(2)
	@$(call compare,$(2))
	$(BOTH) $(2) --claim $(1)
endef

# The same for a large proof, whose state goes to disk if memory is too small. Only finres-check runs: the minimal
# checker holds a whole certificate in memory, and has no sharp bound.
define prove_large
	@mkdir -p out
	work=$$($(BIN)/python tools/room.py $(1) $(2:.frc=.work)) && \
		$(BIN)/finres certify $(1) -o $(2) --tree bfs $${work:+--work-dir "$$work"}
	@$(call compare,$(2))
	$(BIN)/finres-check $(2) --claim $(1) --work-dir out
endef

# The same for a bound on the entropy.
define prove_chaos
	$(BIN)/finres chaos $(1) -o $(2)
	@$(call compare,$(2))
	$(BIN)/finres-check $(2) --claim $(1) --work-dir out
endef

# $(call prove_in_coq,CERTIFICATE,FLAGS): convert a certificate, and give it to the checker that is proved in Coq.
define prove_in_coq
	$(BIN)/python tools/to_coq.py $(1) out/$(basename $(notdir $(1))).words
	$(PYTHON) -I checker/coq/prove.py out/$(basename $(notdir $(1))).words $(2)
endef

# $(call generate_for_coq,NAME,FLAGS): the same, for a certificate that is too large to commit.
define generate_for_coq
	$(BIN)/finres certify certificates/$(1).toml -o out/$(1).frc --tree bfs
	@$(call compare,out/$(1).frc)
	$(call prove_in_coq,out/$(1).frc,$(2))
endef

certify: $(VENV)/runtime
ifeq ($(RESOLUTION),1e-5)
	$(call prove,certificates/theorem1.toml,out/theorem1.frc)
else
	@mkdir -p out
	@$(BIN)/python tools/restate.py certificates/theorem1.toml "$(RESOLUTION)" > out/restated.toml
	$(call prove,out/restated.toml,out/restated.frc)
	@$(BIN)/python tools/restate.py certificates/theorem1.toml "$(RESOLUTION)" --verdict
endif

sharp: $(VENV)/runtime
ifeq ($(SHARP),1e-6)
	$(call prove_large,certificates/henon-1e-6-sharp.toml,out/henon-1e-6-sharp.frc)
else ifeq ($(SHARP),1e-7)
	$(call prove_large,certificates/henon-1e-7.toml,out/henon-1e-7.frc)
else
	@mkdir -p out
	@$(BIN)/python tools/restate.py $(SHARP_STATEMENTS) "$(SHARP)" --sharp > out/restated-sharp.toml
	$(call prove_large,out/restated-sharp.toml,out/restated-sharp.frc)
endif

record: $(VENV)/runtime
	$(call prove_large,certificates/henon-1e-6.toml,out/henon-1e-6.frc)

ikeda: $(VENV)/runtime
	$(call prove_large,certificates/ikeda-1e-3.toml,out/ikeda-1e-3.frc)

morse: $(VENV)/runtime
	@mkdir -p out
	$(BIN)/finres morse certificates/henon-morse.toml -o out/henon-morse.frc
	@$(call compare,out/henon-morse.frc)
	$(BIN)/finres-check out/henon-morse.frc --claim certificates/henon-morse.toml --work-dir out

# Each step is checked as it is made. Repeat the target to resume.
atlas: $(VENV)/dev
	$(BIN)/finres sweep chialvo --kind morse --vary b=0:1 --vary k=0.015:0.03 --steps 200x75 --grid 1024x1024 -o out/atlas

chaos: $(VENV)/runtime
	@mkdir -p out
ifneq ($(wildcard certificates/henon-entropy-$(ENTROPY).toml),)
	$(call prove_chaos,certificates/henon-entropy-$(ENTROPY).toml,out/henon-entropy-$(ENTROPY).frc)
else
	@$(BIN)/python tools/restate.py certificates/henon-entropy-0.46.toml "$(ENTROPY)" --entropy > out/restated-chaos.toml
	$(call prove_chaos,out/restated-chaos.toml,out/restated-chaos.frc)
endif

# These need Coq. The first step says how to install it.
formal-proofs:
	@mkdir -p out
	$(PYTHON) -I checker/coq/prove.py

formal: formal-proofs $(VENV)/runtime
	$(call prove_in_coq,certificates/henon-5e-2.frc,--henon 5.11e-3)
	$(call generate_for_coq,henon-4e-5-sharp,--henon 4e-5)

formal-theorem1: formal-proofs $(VENV)/runtime
	$(call generate_for_coq,theorem1-sharp,--theorem1 --extract)

formal-theorem1-kernel: formal-proofs $(VENV)/runtime
	$(call generate_for_coq,theorem1-sharp,--theorem1)

formal-test: $(VENV)/dev
	$(BIN)/python -m pytest -n auto --dist loadfile tests/formal

audit: $(VENV)/runtime
	$(BIN)/python tools/manifest.py audit

test: $(VENV)/dev
	$(BIN)/python -m pytest -n auto --dist loadfile -m "not slow"

test-slow: $(VENV)/dev
	$(BIN)/python -m pytest -n auto --dist loadfile -m slow

test-all: test test-slow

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
