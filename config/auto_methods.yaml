# What does each of auto's methods add? Each variant leaves one out. It takes about 25 CPU minutes.
#   snakemake --cores 8 all --configfile config/auto_methods.yaml

results: results/auto_methods
seeds: 5

variants:
  auto: &same_terms
    stop: {time_limit: {per_cluster: 0.005, max: 2}}
    tables: [libraries, families]
  no_eax:
    <<: *same_terms
    solver: auto
    parameters: {methods: [lns, kicks, beam, undirected]}
  no_lns:
    <<: *same_terms
    solver: auto
    parameters: {methods: [eax, kicks, beam, undirected]}
  no_kicks:
    <<: *same_terms
    solver: auto
    parameters: {methods: [eax, lns, beam, undirected]}
  no_beam:
    <<: *same_terms
    solver: auto
    parameters: {methods: [eax, lns, kicks, undirected]}
  no_undirected:
    <<: *same_terms
    solver: auto
    parameters: {methods: [eax, lns, kicks, beam]}

comparisons:
  libraries:  # Every other instance of GTSPLIB's 39, BAF and MOM: those that the search is tuned on.
    baseline: auto
    instances: [40kroA200, 41gr202, 45tsp225, 46gr229, 53pr264, 60pr299, 65rbg323, 80rd400, 84fl417, 88pr439,
                89rbg443, 107ali535, 107si535, 115u574, 131p654, 134gr666, 157rat783, 201pr1002, 212u1060,
                baf20kroE100, baf20rd100, baf21lin105, baf24gr120, baf26bier127, baf29pr144, baf30kroB150, baf32u159,
                baf40d198, baf40kroB200, baf45ts225, baf53gil262, baf60pr299, baf80rd400, baf87gr431, baf89pcb442,
                baf107att532, baf113pa561, baf131p654, baf145u724, baf201pr1002, baf212u1060, 50i2500-707, 50kroA100,
                50lin105, 50nrw1379, 50pcb442, 50pr439, 50rat99, 72vm1084-8x9, 81vm1084-9x9, 100i1500-506,
                100i2500-708, 100nrw1379, 100pr1002, 100rat783, 100vm1084, 144rat783-12x12, 150i1500-507,
                150i2500-709, 150nrw1379, 150pr1002, 150vm1084, 200i2500-710]
  families:
    baseline: auto
    generated:
      - {family: grid, vertices: 3000, seed: 7}
      - {family: scattered, vertices: 2400, seed: 7}
      - {family: large_clusters, vertices: 2000, seed: 7}
      - {family: asymmetric, vertices: 2000, seed: 7}
      - {family: non_metric, vertices: 300, seed: 7}
      - {family: non_metric_symmetric, vertices: 1000, seed: 7}
      - {family: strokes, vertices: 1200, seed: 7}
      - {family: close_enough, vertices: 3600, seed: 7}
      - {family: drone, vertices: 1200, seed: 7}
      - {family: drone_wide_turns, vertices: 1200, cluster_size: 8, seed: 7}
      - {family: robot_arm, vertices: 1600, seed: 7}
      - {family: order_picking, vertices: 1500, seed: 7}
