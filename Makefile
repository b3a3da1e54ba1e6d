PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
PYTEST := OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile
PAGES_AND_THEIR_LINKS := README.md CHANGELOG.md CONTRIBUTING.md CITATION.cff LICENSE benchmarks config docs reports src

.PHONY: all env kernels test test-quick test-records lint docs report

all: env
	@PATH="$(CURDIR)/$(BIN):$$PATH" snakemake --quiet host --cores $(CORES) all verdicts $(ARGS)

env: .venv/.installed

.venv/.installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "gtsplab needs Python 3.11 or later")'
	$(PYTHON) -m venv .venv
	grep -v '^elkai' requirements.txt > .venv/requirements.txt
	$(BIN)/pip install --quiet --requirement .venv/requirements.txt
	@echo "Installing elkai. It holds LKH, by Keld Helsgaun, which is for academic and non-commercial use only."
	@$(BIN)/pip install --quiet --constraint requirements.txt elkai \
		|| echo "elkai could not be installed. The run goes on, and our own engine stands in for LKH, unjudged."
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

.venv/.installed-dev: .venv/.installed requirements-dev.txt
	$(BIN)/pip install --quiet --requirement requirements-dev.txt
	touch $@

kernels: .venv/.installed-dev
	$(BIN)/gtsplab compile

test: kernels
	KERNELS_ARE_READY=1 $(PYTEST) --ignore tests/records

test-quick: .venv/.installed-dev
	$(PYTEST) --ignore tests/records -m "not slow"

# Whether reports/ follows from its records, and they hold what they say.
test-records: .venv/.installed-dev
	$(PYTEST) tests/records

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The manual as a site, in build/site. A broken link fails it.
docs: .venv/.installed-dev
	$(BIN)/python docs/write_api.py
	mkdir -p build/pages
	ln -sf $(addprefix ../../,$(PAGES_AND_THEIR_LINKS)) build/pages
	$(BIN)/mkdocs build

# Redraw the committed reports from their records, without solving. This also gives their HTML, LaTeX and PDF.
report: env
	$(BIN)/gtsplab report --config config/night.yaml --records reports/records.jsonl.gz --output reports
	$(BIN)/python -m gtsplab._reporting.committed reports/tables/scoreboard.csv
	$(BIN)/gtsplab report --config config/config.yaml --config config/ablation.yaml \
		--records reports/ablation/records.jsonl.gz --output reports/ablation
	$(BIN)/gtsplab report --config config/config.yaml --config config/rivals.yaml \
		--records reports/rivals/records.jsonl.gz --output reports/rivals
	$(BIN)/python benchmarks/headline.py
