def instances_spec(names):
    return spec({"storage": STORAGE, "names": names})


rule instances:
    """Download what the config needs, cluster it, and prove each instance to be the published one."""
    localrule: True
    output:
        VERIFIED,
    params:
        spec=instances_spec([subject.name for subject in PLAN.subjects if subject.published]),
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
