# What the committed report was measured with. It is merged over config/config.yaml and config/papers.yaml.
# It shortens only the tables that would take over a CPU hour in full.

tables:
  helsgaun_table6: {per_set: 3}

variants:
  glkh_large:
    stop:
      time_limit: {of_published: 0.2, max: 60}
  glkh_arc:
    stop:
      time_limit: {of_published: 1, min: 0.5, max: 25}
  auto_3s:
    # auto never reads its target, so stopping there saves time and leaves the share of hits as it is.
    stop: {target: best_known}
  auto_large:
    stop:
      time_limit: {per_cluster: 0.03, min: 5, max: 200}
  auto_arc:
    stop:
      time_limit: {max: 10}
