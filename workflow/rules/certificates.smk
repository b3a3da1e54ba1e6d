from gtsplab._experiments.certifying import write_table
from gtsplab._experiments.proved import claimed_optima

CERTIFICATES = f"{RESULTS}/certificates"


def certificate_spec(wildcards):
    return {"storage": STORAGE, "name": wildcards.name, "note": f"{CERTIFICATES}/{wildcards.name}.made"}


rule make_certificate:
    output:
        note=f"{CERTIFICATES}/{{name}}.made",
        certificate=f"{CERTIFICATES}/{{name}}.jsonl.gz",
    params:
        spec=spec(certificate_spec),
    resources:
        mem_mb=3000,
        runtime=120,
    log:
        f"{RESULTS}/logs/make_certificate/{{name}}.log",
    shell:
        JOB + " make_certificate {params.spec:q} {output.note:q} 2> {log:q}"


rule verify_certificate:
    input:
        rules.make_certificate.output,
    output:
        f"{CERTIFICATES}/{{name}}.verified",
    params:
        spec=spec(certificate_spec),
        checker=source_hash("gtsplab.checker"),
    resources:
        mem_mb=3000,
        runtime=60,
    log:
        f"{RESULTS}/logs/verify_certificate/{{name}}.log",
    shell:
        JOB + " verify_certificate {params.spec:q} {output:q} 2> {log:q}"


rule certificates:
    """Prove each optimum that we claim on Tables 1, 2 and 5, and have the checker verify its certificate."""
    localrule: True
    input:
        expand(rules.verify_certificate.output, name=claimed_optima()),
    output:
        f"{CERTIFICATES}/certificates.csv",
    run:
        write_table(input, output[0])
