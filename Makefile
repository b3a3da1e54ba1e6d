PYTHON ?= python3
CORES ?= 8
BIN := .venv/bin

.PHONY: all env test lint report

all: env
	PATH="$(CURDIR)/$(BIN):$$PATH" snakemake --cores $(CORES) all $(ARGS)

env: .venv/.installed

.venv/.installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "gtsplab needs Python 3.11 or later")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

.venv/.installed-dev: .venv/.installed requirements-dev.txt
	$(BIN)/pip install --quiet --requirement requirements-dev.txt
	@# elkai has no wheel for some platforms; its tests are then skipped, except in CI.
	-$(BIN)/pip install --quiet elkai==2.0.1
	touch $@

test: .venv/.installed-dev
	$(BIN)/python -m gtsplab._api.precompile
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Redraw the committed reports from their records, without solving.
report: env
	$(BIN)/gtsplab report --config config/config.yaml --config config/papers.yaml --config reports/config.yaml \
		--records reports/records.jsonl.gz --output reports
	$(BIN)/gtsplab report --config config/config.yaml --config config/ablation.yaml \
		--records reports/ablation/records.jsonl.gz --output reports/ablation
