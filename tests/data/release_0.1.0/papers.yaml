# The papers' whole protocol, with our own solvers beside it:
#   snakemake --cores 8 all --configfile config/papers.yaml
# It is merged over config.yaml. docs/workflow.md gives its cost in CPU hours.

exclude: []

tables:
  helsgaun_table1: {}
  helsgaun_table2: {max_clusters: null}
  helsgaun_table3: {}
  helsgaun_table4: {}
  helsgaun_table5: {}
  helsgaun_table6: {}
  memetic_table1: {}
  memetic_table2: {}
  memetic_table3: {max_clusters: null}
  memetic_stability: {}
  reduction_table3: {max_clusters: null}
  reduction_table4: {}
  reduction_table5: {}
  reduction_table6: {}
  reduction_table7: {}
  reduction_table8: {}
  reduction_table9: {}

variants:
  gk:
    solver: gk
    tables: [memetic_table1, memetic_table2, memetic_table3, memetic_stability]
  gk_modified:  # Section 4.2 of the reduction paper.
    solver: gk
    parameters:
      local_searches: [inserts, choosing_two_opt, neighbour_swap_2, neighbour_swap_3, neighbour_swap_4]
      size_per_cluster: 0.03
      size_base: 8
      idle_per_cluster: 0.025
      idle_base: 2
    tables: [reduction_table8]
  gkk:
    solver: gkk
    tables: [reduction_table5]
  sd:
    solver: sd
    tables: [memetic_table1, memetic_table2, reduction_table6, reduction_table9]
  sg:
    solver: sg
    tables: [memetic_table1, memetic_table2, reduction_table7]
  pso:
    solver: pso
    tables: [memetic_table1, memetic_table2]
  exact:
    solver: exact
    tables: [reduction_table4]
  exact_proofs:
    solver: exact
    seeds: 1
    stop: {time_limit: 300}
    tables: [helsgaun_table1, helsgaun_table2]

  glkh:
    solver: glkh
    stop: {target: best_known, time_limit: null}
    tables: [helsgaun_table1, helsgaun_table2]
  glkh_1s:
    solver: glkh
    parameters: {runs: 1}
    stop: {time_limit: 1}
    tables: [helsgaun_table3]
  glkh_60s:
    solver: glkh
    parameters: {runs: 1}
    stop: {time_limit: 60}
    tables: [helsgaun_table4]
  glkh_large:
    solver: glkh
    parameters: {runs: 1, max_trials: 1000, initial_period: 1000, precision: 10}
    stop: {target: best_known}
    tables: [helsgaun_table5]
  glkh_arc:
    solver: glkh
    parameters: {runs: 1, max_trials: 1000, initial_period: 1000, max_candidates: 12}
    stop: {target: best_known}
    tables: [helsgaun_table6]

  auto:
    solver: auto
    tables: [helsgaun_table1, helsgaun_table2, memetic_table3]
  eax:
    solver: eax
    tables: [helsgaun_table1, helsgaun_table2]
  lns:
    solver: lns
    tables: [helsgaun_table1, helsgaun_table2]
  auto_3s:
    solver: auto
    stop: {time_limit: 3}
    tables: [helsgaun_table4]
  auto_large:
    solver: auto
    stop:
      time_limit: {per_cluster: 0.1, min: 10, max: 900}
    tables: [helsgaun_table5]
  auto_arc:
    solver: auto
    stop:
      time_limit: {of_published: 0.05, min: 1, max: 120}
    tables: [helsgaun_table6]
