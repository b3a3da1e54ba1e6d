# Minutes: about 15 CPU minutes, for all 16 tables of the papers, with few rows where a row is slow.
# A file given with --configfile is merged over this one. docs/config.md lists every key.

include: [sources.yaml, methods.yaml]  # Where the data is, and how the papers ran their solvers.

seeds: 10

tables:
  helsgaun_table1: {}
  helsgaun_table2: {max_clusters: 107}
  helsgaun_table3: {rows: [11eil51, 20kroA100, 39rat195]}
  helsgaun_table4: {rows: [40kroA200]}
  helsgaun_table5: {rows: [10C1k.0, 49usa1097, 200C1k.0]}  # Those of the paper's Figures 2 to 4.
  helsgaun_table6: {rows: [P]}
  memetic_table1: {max_clusters: 64}
  memetic_table2: {max_clusters: 64}
  memetic_table3: {max_clusters: 131}
  memetic_stability: {max_clusters: 89}
  reduction_table3: {max_clusters: 378}
  reduction_table4: {max_clusters: 5}
  reduction_table5: {max_clusters: 89}
  reduction_table6: {max_clusters: 157}
  reduction_table7: {max_clusters: 88}
  reduction_table8: {max_clusters: 89}
  reduction_table9: {max_clusters: 115}

variants:
  real_glkh: {max_published_time: 1}
  real_glkh_large: {exclude: [10C1k.0, 200C1k.0]}
  auto:  # Our default solver.
    solver: auto
    tables: [helsgaun_table1, helsgaun_table2, helsgaun_table5, memetic_table3]
