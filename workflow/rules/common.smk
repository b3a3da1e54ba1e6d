import atexit
import csv
import json
import logging
import math
import sys
from pathlib import Path

from gtsplab import GtspError
from gtsplab._core.sources import source_hash
from gtsplab._experiments.catalogue import catalogue
from gtsplab._experiments.config_files import typed
from gtsplab._experiments.plan import Plan
from gtsplab._experiments.progress import show_progress
from gtsplab._experiments.running.runner import has_outdated_runs

# The files are read again, and not taken from `config`, so that an error can name its file and line.
CONFIG_FILES = [Path(workflow.basedir, "config", "config.yaml"), *workflow.config_settings.configfiles]
OVERRIDES = typed(workflow.config_settings.config)
if "extra" in OVERRIDES:  # A file that Snakemake could not read itself, such as one in UTF-16.
    CONFIG_FILES.append(str(OVERRIDES.pop("extra")))
try:
    PLAN = Plan.from_files(CONFIG_FILES, OVERRIDES)
except GtspError as error:
    sys.exit(f"error: {error}")

RESULTS, INSTANCES = PLAN.config.results, PLAN.config.instances
VERIFIED = f"{INSTANCES}/verified.csv"
STORAGE = PLAN.config.storage.model_dump(mode="json")
BATCHES = {name: f"{RESULTS}/batches/{name}.jsonl" for name in PLAN.batches}
METHODS = {batch.method.variant: batch.method for batch in PLAN.batches.values()}
OWN_CODE = {variant: method.own_code() for variant, method in METHODS.items()}
PYTHON = sys.executable
JOB = "{PYTHON:q} -m gtsplab._cli.jobs"


def spec(value):
    """A job's JSON. It is a function, so that Snakemake does not look for wildcards in its braces."""
    return lambda wildcards: json.dumps(value(wildcards) if callable(value) else value)
