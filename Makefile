PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
# GPU=1 takes PyTorch's CUDA build. The environment remembers that, so a later plain `make` keeps it.
GPU ?= $(if $(wildcard .venv/.ready-gpu),1)
READY := .venv/.ready$(if $(filter-out 0,$(GPU)),-gpu)
PINNED := --constraint requirements.lock

# Test files that start no workflow, and take a few seconds at most.
QUICK := tests/signals tests/cohort tests/test_tsv.py tests/workflow/test_code.py tests/workflow/test_config.py \
	$(patsubst %,tests/formats/test_%.py,apdm cells daphnet mpower table) \
	tests/recordings/test_units.py \
	$(patsubst %,tests/learning/test_%.py,adjustment duplicates metrics splits) \
	$(patsubst %,tests/freezing/test_%.py,episodes reading windows) \
	tests/screening/test_cohort.py tests/activity/test_windows.py tests/tables/test_joining.py

.PHONY: demo install quick test lint docs dag images lock pretrained

demo: $(READY)
	$(BIN)/pdbio run --cores $(CORES) --configfile config/demo.yaml
	@echo "Open results/index.html. Its data is simulated."

install: $(READY)

quick: $(READY)
	PDBIO_TEST_DATA= PDBIO_TEST_SLOW= $(BIN)/pytest --quiet $(QUICK)

test: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile rules
	$(BIN)/snakemake --lint

docs: $(READY)
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs . site
	@echo "Open site/docs/index.html."

# Needs Graphviz.
dag: $(READY)
	graph=$$($(BIN)/snakemake --rulegraph --configfile config/demo.yaml) && echo "$$graph" | dot -Tsvg -o docs/rules.svg

# docs/freezing.md says what WORKDIR/data must hold.
pretrained: $(READY)
	@test -d "$(WORKDIR)/data" || { echo "Name the folder that holds data/, as in: make pretrained WORKDIR=build" >&2; exit 1; }
	$(BIN)/snakemake --cores $(CORES) --directory "$(WORKDIR)" --configfile config/pretrained.yaml
	cp "$(WORKDIR)"/results/daphnet/models/* src/pdbio/detectors/pretrained/

images: $(patsubst envs/%.yaml,containers/%.sif,$(wildcard envs/*.yaml))

containers/%.sif: containers/%.def envs/%.yaml
	apptainer build --force $@ $<

lock:
	PATH="$$PWD/$(BIN):$$PATH" envs/lock.sh

$(READY): pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13) and \
		"pdbio needs Python 3.11 to 3.13, and this is %d.%d. Name another, as in: make PYTHON=python3.13" % sys.version_info[:2])'
	$(PYTHON) -m venv .venv
ifeq ($(READY),.venv/.ready-gpu)
	@# A CPU build meets the pin, so pip would keep it.
	if $(BIN)/pip freeze | grep -q '^torch==.*+cpu$$'; then $(BIN)/pip uninstall --yes torch torchvision; fi
else
	@# CPU builds are only on PyTorch's own index, which uv knows. Nothing else is taken from there.
	$(BIN)/pip install $(PINNED) uv
	@$(BIN)/uv pip install --python $(BIN)/python --torch-backend cpu --no-deps $(PINNED) torch torchvision || \
		echo "PyTorch's CPU build could not be fetched. Taking its default build, which also runs on a CPU but is 4 GB larger." >&2
endif
	$(BIN)/pip install $(PINNED) --editable '.[dev,imaging]'
	touch .venv/.ready $@
