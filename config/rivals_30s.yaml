# Real GLNS and GLKH on the instances of 100 clusters or more, for benchmarks/speed.py: at most 3 CPU hours.
#   snakemake --cores 2 all --configfile config/rivals_30s.yaml

include: [rivals/glns.yaml, rivals/glkh.yaml]

results: results/rivals_30s
seeds: 3

variants:
  glns: &same_terms
    stop: {target: best_known, time_limit: 30}
    tables: [from_100_clusters]
  glkh_on_lkh: *same_terms

comparisons:
  from_100_clusters:  # Those of GTSPLIB's 39, BAF and MOM.
    instances: [107ali535, 107att532, 107si535, 113pa561, 115u574, 115rat575, 131p654, 132d657, 134gr666, 145u724,
                157rat783, 200dsj1000, 201pr1002, 207si1032, 212u1060, 217vm1084, baf107att532, baf107si535,
                baf113pa561, baf115rat575, baf131p654, baf132d657, baf145u724, baf157rat783, baf201pr1002,
                baf207si1032, baf212u1060, baf217vm1084, 100i1000-410, 100i1500-506, 100i2000-604, 100i2500-708,
                100i3000-803, 100nrw1379, 100pcb1173, 100pr1002, 100prb1173-10x10, 100rat783, 100rat783-10x10,
                100vm1084, 144pcb1173-12x12, 144rat783-12x12, 150i1000-411, 150i1500-507, 150i2000-605, 150i2500-709,
                150i3000-804, 150nrw1379, 150pcb1173, 150pr1002, 150rat783, 150vm1084, 200i2000-606, 200i2500-710,
                200i3000-805]
