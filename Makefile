PYTHON ?= python3
JOBS ?= all
PROFILE ?= local

VENV := .venv
# `python -m`, because a script's first line cannot hold every folder name.
RUN := $(VENV)/bin/python -m
# Marks that all is installed, and that what a build needs is.
INSTALLED := $(VENV)/installed
CAN_BUILD := $(firstword $(wildcard $(INSTALLED)) $(VENV)/installed-workflow)
# An environment keeps the Python that made it.
MAKER := $(if $(realpath $(VENV)/bin/python),$(VENV)/bin/python,$(PYTHON))
EXTRAS :=
SNAKEFILES := Snakefile workflow/rules

# Passed through the environment, so that the shell never parses the user's words.
export KCOR_REGISTRY := $(value REGISTRY)
export KCOR_DATA_URL := $(value URL)
export KCOR_DATA_MIRROR := $(value MIRROR)
export KCOR_SINCE := $(value SINCE)
export KCOR_VARIANT := $(value VARIANT)
export KCOR_VALUE := $(value VALUE)
unexport REGISTRY URL MIRROR SINCE VARIANT VALUE
COMMANDS = $(RUN) workflow.commands --profile '$(PROFILE)' --jobs '$(JOBS)'
# Each process has a core, so more threads in any would only compete.
PYTEST = OPENBLAS_NUM_THREADS=1 $(RUN) pytest --numprocesses $(JOBS:all=logical) --dist loadgroup
AS_DRAFT = $(if $(filter-out 0 no false,$(DRAFT)),--draft)
ifneq ($(PROFILE),local)
# Snakemake's cluster executors do not quote the path of Python.
ifneq ($(shell pwd | grep -c "[ '\"]"),0)
$(error PROFILE=$(PROFILE) needs a folder with no space or quote in its path)
endif
endif

.DEFAULT_GOAL := help
.NOTPARALLEL:
.PHONY: paper draft trace status diff report bundle data test quick lint docs bench install clean help

paper: $(CAN_BUILD) ## Build results/paper, replication and supplement, as .pdf, .html and .docx [REGISTRY=path] [VARIANT=file] [JOBS=n] [PROFILE=slurm]
	@$(COMMANDS) paper

draft: $(CAN_BUILD) ## The same with few replicates, in results/draft/
	@$(COMMANDS) paper --draft

trace: $(CAN_BUILD) ## Say where a number, figure or table comes from: VALUE=1.41, or a name [DRAFT=1]
	@$(COMMANDS) trace $(AS_DRAFT)

status: $(CAN_BUILD) ## Say what is stale, why, and how long it will take [DRAFT=1]
	@$(COMMANDS) status $(AS_DRAFT)

diff: $(CAN_BUILD) ## Build, and show what changed in results/diff.html: SINCE=revision or folder, or VARIANT=file [DRAFT=1]
	@$(COMMANDS) diff $(AS_DRAFT)

report: $(CAN_BUILD) ## Write Snakemake's report of the build to results/report.html [DRAFT=1]
	@$(COMMANDS) report $(AS_DRAFT)

bundle: $(CAN_BUILD) ## Pack the LaTeX source, figures and tables into results/bundle.zip [DRAFT=1]
	@$(COMMANDS) bundle $(AS_DRAFT)

data: $(CAN_BUILD) ## Download the Czech file (1.4 GB) into data/registry/ [URL=address] [MIRROR=address]
	@$(RUN) scripts.download
	@# The next build is to use the download, whatever the last one used.
	@rm -f results/estimates/registry/chosen.json results/draft/estimates/registry/chosen.json

test: $(INSTALLED) ## Run all the tests, on all cores [JOBS=n]
	$(PYTEST)

quick: $(INSTALLED) ## Run the tests that take about a minute: no Snakemake, browser or real data
	$(PYTEST) -m "not (slow or browser or snakemake)"

lint: $(INSTALLED) ## Check style, types and the workflow
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(VENV)/bin/python -c "from importlinter.cli import lint_imports_command as run; run()"
	PATH="$$PWD/$(VENV)/bin:$$PATH" $(RUN) snakefmt --check $(SNAKEFILES)
	$(RUN) snakemake --lint

docs: $(INSTALLED) ## Build the manual as a site in results/site/
	$(RUN) sphinx --quiet --fail-on-warning --keep-going docs results/site

bench: $(INSTALLED) ## Print speed and memory against baselines (needs 2 GB of temporary disk)
	@$(RUN) benchmarks

install: $(INSTALLED) ## Make .venv/ from the pinned versions, with the tools for tests and style

$(INSTALLED): EXTRAS := dev
$(INSTALLED) $(VENV)/installed-workflow: requirements.lock pyproject.toml
	@$(MAKER) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "kcor needs Python 3.11 or later; set PYTHON=")'
	@$(MAKER) workflow/install.py workflow $(EXTRAS)
	@touch $@

clean: ## Remove all that was built; keep .venv/ and data/
	rm -rf results .snakemake

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "  make %-8s %s\n", $$1, $$2}' Makefile
