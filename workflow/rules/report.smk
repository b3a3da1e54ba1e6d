rule aggregate:
    """The report, its tables and its figures, from the run records."""
    input:
        # Snakemake looks for no changes below a job that must run, and `solve` passes no update on.
        VERIFIED,
        BATCHES.values(),
    output:
        report(f"{RESULTS}/report.html", category="Report"),
        report(directory(f"{RESULTS}/tables"), patterns=["{table}.csv"], category="Tables"),
        report(directory(f"{RESULTS}/figures"), patterns=["{figure}.png"], category="Figures"),
        f"{RESULTS}/records.jsonl.gz",
    params:
        spec=spec(
            {"config": PLAN.config.model_dump(mode="json"), "codes": {name: each.code for name, each in METHODS.items()}}
        ),
        code=source_hash("gtsplab._reporting.outputs"),
    resources:
        mem_mb=4000,
        runtime=30,
    log:
        f"{RESULTS}/logs/aggregate.log",
    shell:
        JOB + " aggregate {params.spec:q} {RESULTS:q} 2> {log:q}"


rule verdicts:
    """For `make`. It always runs, so the verdicts are printed even if the report is up to date; and it quiets the log."""
    localrule: True
    input:
        rules.aggregate.output,
    run:
        pass


def print_verdicts():
    summary = Path(RESULTS, "summary.md")
    if any(table.paper for table in PLAN.tables) and summary.exists():
        print("\n" + summary.read_text(encoding="utf-8"))
    for line in PLAN.skipped():
        print(line)
    print(f"The report: {RESULTS}/report.html")


onsuccess:
    if {"all", "verdicts"} & set(workflow.dag_settings.targets or ["all"]):
        atexit.register(print_verdicts)  # After Snakemake's own last lines.
