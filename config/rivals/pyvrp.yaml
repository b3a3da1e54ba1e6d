# PyVRP. Include this file to run it in your own comparisons, and give it a time limit.

variants:
  pyvrp:
    label: PyVRP
    environment: workflow/envs/pyvrp.yaml
    command: [python3, workflow/rivals/with_pyvrp.py, "{matrix}", "{tour}", "{started}", "{seed}", "{time_limit}"]
