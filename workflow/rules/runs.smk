# A job that runs out of memory is tried this many times, each with twice as much.
ATTEMPTS = 3
# For the time that is left: what a job takes to start, and to compile a solver.
START_SECONDS, COMPILE_SECONDS = 2, 20

# Some of a function's modules are known only once it has run, so they are not in the name of its job.
if workflow.is_main_process:
    for name, batch in PLAN.batches.items():
        if has_outdated_runs(batch, Path(BATCHES[name])):
            Path(BATCHES[name]).unlink()


onstart:
    if workflow.local_exec:
        # With a limit on jobs a second, each job that ends adds a timer that wakes the scheduler every second from then
        # on. After a few hundred jobs, that takes a third of a core from the runs.
        workflow.scheduler.job_rate_limiter = None
    for line in PLAN.skipped():
        print(line, file=sys.stderr)
    if "verdicts" in workflow.dag_settings.targets:  # Snakemake's own --quiet would hide a job's error too.
        logger.addFilter(lambda record: record.levelno >= logging.WARNING)
    seconds = {BATCHES[name]: START_SECONDS + PLAN.likely_seconds(batch) for name, batch in PLAN.batches.items()}
    kernels = {name for batch in PLAN.batches.values() for name in batch.kernels}
    seconds |= {f"{RESULTS}/compiled/{name}": COMPILE_SECONDS for name in kernels}
    wanted = {str(output) for job in workflow.dag.needrun_jobs() for output in job.output}
    seconds = {output: expected for output, expected in seconds.items() if output in wanted}
    show_progress(seconds, workflow.resource_settings.cores or workflow.resource_settings.nodes or 1)


# The variants' jobs on one instance run one after another, so that a machine whose speed drifts favours none of them.
PRIORITIES = {subject.slug: place for place, subject in enumerate(PLAN.subjects)}


def batch_of(wildcards):
    return PLAN.batches[wildcards.batch]


def batch_spec(batch):
    own_code = OWN_CODE[batch.method.variant]
    return json.dumps({"batch": batch.model_dump(mode="json"), "storage": STORAGE, "own_code": own_code})


def compiled(wildcards):
    return [f"{RESULTS}/compiled/{name}" for name in batch_of(wildcards).kernels]


def verified(wildcards):
    """New instances are no reason to solve again, except for a batch that lacked one."""
    return VERIFIED if Path(f"{BATCHES[wildcards.batch]}.unfetched").exists() else ancient(VERIFIED)


rule compile:
    """Fill numba's cache once, before many jobs need it."""
    output:
        f"{RESULTS}/compiled/{{kernels}}",
    params:
        spec=spec(lambda wildcards: wildcards.kernels.rpartition("-")[0]),
    priority: len(PRIORITIES)
    resources:
        mem_mb=2000,
        runtime=20,
    log:
        f"{RESULTS}/logs/compile/{{kernels}}.log",
    shell:
        JOB + " compile {params.spec:q} {output:q} 2> {log:q}"


rule solve:
    """One batch of a variant's runs. Its name is a hash of its settings and of the solver's source code."""
    input:
        verified,
        ancient(compiled),
    output:
        f"{RESULTS}/batches/{{batch}}.jsonl",
    params:
        # Kept out of Snakemake's comparison of parameters: a change of sources is no reason to solve again.
        spec=lambda wildcards, threads: batch_spec(batch_of(wildcards)),
    threads: lambda wildcards: batch_of(wildcards).method.threads
    priority: lambda wildcards: PRIORITIES[batch_of(wildcards).series[-1].subject.slug]
    retries: ATTEMPTS - 1
    resources:
        attempts_left=lambda wildcards, attempt: ATTEMPTS - attempt,
        mem_mb=lambda wildcards, attempt: 2 ** (attempt - 1) * batch_of(wildcards).megabytes,
        runtime=lambda wildcards, attempt: attempt * (10 + math.ceil(4 * batch_of(wildcards).seconds / 60)),
    log:
        f"{RESULTS}/logs/solve/{{batch}}.log",
    shell:
        JOB + " solve {params.spec:q} {output:q} {resources.attempts_left} > {log:q} 2>&1"
