def instances_spec(names, **options):
    return spec({"storage": STORAGE, "names": names, **options})


def last_lacked():
    """It changes with each run that lacks a file, so that the next run asks the sources again."""
    return PLAN.config.storage.missing_list.stat().st_mtime if PLAN.config.storage.missing() else 0


rule instances:
    """Download what the config needs, cluster it, and prove each instance to be the published one."""
    localrule: True
    output:
        VERIFIED,
    params:
        spec=instances_spec([each.name for each in PLAN.subjects if each.published], data=PLAN.data, goes_on=True),
        last_lacked=last_lacked(),
    log:
        f"{RESULTS}/logs/instances.log",
    shell:
        JOB + " instances {params.spec:q} {output:q} 2> {log:q}"


use rule instances as catalogue with:
    output:
        f"{INSTANCES}/catalogue.csv",
    params:
        spec=instances_spec(list(catalogue())),
    log:
        f"{RESULTS}/logs/catalogue.log",


def instances_of_committed_tours(wildcards):
    path = Path(workflow.basedir, "reports", "tours", "index.csv")
    if not path.exists():
        sys.exit(f"error: {path} is missing. Run check_tours in a clone of gtsplab, which has the tours.")
    with open(path) as index:
        return json.dumps({"storage": STORAGE, "names": [row["instance"] for row in csv.DictReader(index)]})


rule check_tours:
    """Fetch the instances of the tours that are below a published value, and check those tours independently."""
    localrule: True
    params:
        spec=instances_of_committed_tours,
        checker=Path(workflow.basedir, "benchmarks", "check_tours.py"),
    shell:
        JOB + " instances {params.spec:q} {INSTANCES:q}/committed_tours.csv && "
        "{PYTHON:q} -I {params.checker:q} {INSTANCES:q}"
