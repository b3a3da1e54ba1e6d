# OR-Tools. Include this file to run it in your own comparisons, and give it a time limit.

variants:
  ortools:
    label: OR-Tools
    environment: workflow/envs/ortools.yaml
    command: [python3, workflow/rivals/with_ortools.py, "{matrix}", "{tour}", "{started}", "{seed}", "{time_limit}"]
