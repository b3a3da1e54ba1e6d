# GLKH, by Helsgaun (2015), on real LKH with the paper's settings. Include this file to run it in your own comparisons.

variants:
  glkh_on_lkh:
    label: GLKH
    environment: workflow/envs/lkh.yaml
    solver: glkh
    # Many runs, so that it goes on until the time limit. LKH's ascent is charged to that limit.
    parameters: {engine: lkh, lkh_executable: workflow/rivals/lkh.py, runs: 1000}
