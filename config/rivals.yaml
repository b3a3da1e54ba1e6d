# `auto` beside its real rivals, at equal CPU time: at most 6 CPU hours.
#   snakemake --cores 8 all --configfile config/rivals.yaml
# A rival that is not installed is skipped, and the command that installs it is shown.

include: [rivals/glns.yaml, rivals/glkh.yaml, rivals/pyvrp.yaml, rivals/ortools.yaml]

results: results/rivals
seeds: 3

variants:
  auto: &same_terms
    stop: {target: best_known, time_limit: 10}
    tables: [gtsplib, baf, mom, from_1000_vertices]
  glkh_on_lkh: *same_terms
  glns:
    <<: *same_terms
    tables: [gtsplib, baf, mom]
  pyvrp:
    <<: *same_terms
    tables: [gtsplib, baf, mom]
  ortools:
    <<: *same_terms
    tables: [gtsplib, baf, mom]
  # From about 1,000 vertices, the paper's ascent takes all of the 10 s. This one has LKH's own number of candidates,
  # and its shortest first period.
  glkh_short_ascent:
    <<: *same_terms
    tables: [from_1000_vertices]
    label: GLKH, short ascent
    environment: workflow/envs/lkh.yaml
    solver: glkh
    parameters: {engine: lkh, lkh_executable: workflow/rivals/lkh.py, runs: 1000, ascent_candidates: 50, initial_period: 100}

comparisons:
  gtsplib:  # The 39 of Helsgaun's Table 2.
    baseline: auto
    instances: [40d198, 40kroA200, 40kroB200, 41gr202, 45ts225, 45tsp225, 46pr226, 46gr229, 53gil262, 53pr264, 56a280,
                60pr299, 64lin318, 65rbg323, 72rbg358, 80rd400, 81rbg403, 84fl417, 87gr431, 88pr439, 89pcb442,
                89rbg443, 99d493, 107ali535, 107att532, 107si535, 113pa561, 115u574, 115rat575, 131p654, 132d657,
                134gr666, 145u724, 157rat783, 200dsj1000, 201pr1002, 207si1032, 212u1060, 217vm1084]
  baf:
    baseline: auto
    instances: [baf20kroD100, baf20kroE100, baf20rat99, baf20rd100, baf21eil101, baf21lin105, baf22pr107, baf24gr120,
                baf25pr124, baf26bier127, baf28pr136, baf29pr144, baf30kroA150, baf30kroB150, baf31pr152, baf32u159,
                baf39rat195, baf40d198, baf40kroA200, baf40kroB200, baf41gr202, baf45ts225, baf46pr226, baf53gil262,
                baf53pr264, baf60pr299, baf64lin318, baf80rd400, baf84fl417, baf87gr431, baf88pr439, baf89pcb442,
                baf99d493, baf107att532, baf107si535, baf113pa561, baf115rat575, baf131p654, baf132d657, baf145u724,
                baf157rat783, baf201pr1002, baf207si1032, baf212u1060, baf217vm1084]
  mom:
    baseline: auto
    instances: [50i2000-603, 50i2500-707, 50i3000-802, 50kroA100, 50kroB100, 50lin105, 50lin318, 50nrw1379, 50pcb1173,
                50pcb442, 50pr1002, 50pr439, 50rat783, 50rat99, 50vm1084, 72vm1084-8x9, 75lin105, 81vm1084-9x9,
                100i1000-410, 100i1500-506, 100i2000-604, 100i2500-708, 100i3000-803, 100nrw1379, 100pcb1173,
                100pr1002, 100prb1173-10x10, 100rat783, 100rat783-10x10, 100vm1084, 144pcb1173-12x12, 144rat783-12x12,
                150i1000-411, 150i1500-507, 150i2000-605, 150i2500-709, 150i3000-804, 150nrw1379, 150pcb1173,
                150pr1002, 150rat783, 150vm1084, 200i2000-606, 200i2500-710, 200i3000-805]
  from_1000_vertices:  # Those of the three libraries.
    baseline: auto
    instances: [200dsj1000, 201pr1002, 207si1032, 212u1060, 217vm1084, baf201pr1002, baf207si1032, baf212u1060,
                baf217vm1084, 50i2000-603, 50i2500-707, 50i3000-802, 50nrw1379, 50pcb1173, 50pr1002, 50vm1084,
                72vm1084-8x9, 81vm1084-9x9, 100i1000-410, 100i1500-506, 100i2000-604, 100i2500-708, 100i3000-803,
                100nrw1379, 100pcb1173, 100pr1002, 100prb1173-10x10, 100vm1084, 144pcb1173-12x12, 150i1000-411,
                150i1500-507, 150i2000-605, 150i2500-709, 150i3000-804, 150nrw1379, 150pcb1173, 150pr1002, 150vm1084,
                200i2000-606, 200i2500-710, 200i3000-805]
