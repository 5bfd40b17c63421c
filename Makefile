PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo test lint dag images lock

demo: $(READY)
	$(BIN)/snakemake --cores $(CORES) --configfile config/demo.yaml
	@echo "Open results/index.html. Its data is simulated."

test: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile rules
	$(BIN)/snakemake --lint

# Needs Graphviz.
dag: $(READY)
	graph=$$($(BIN)/snakemake --rulegraph --configfile config/demo.yaml) && echo "$$graph" | dot -Tsvg -o docs/rules.svg

images: $(patsubst envs/%.yaml,containers/%.sif,$(wildcard envs/*.yaml))

containers/%.sif: containers/%.def envs/%.yaml
	apptainer build --force $@ $<

lock:
	envs/lock.sh

$(READY): pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pdbio needs Python 3.11 or later; set PYTHON")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --constraint requirements.lock --editable '.[dev,imaging]'
	touch $@
