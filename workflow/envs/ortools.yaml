channels: [conda-forge, nodefaults]
dependencies:
  - python=3.11
  - pip
  - pip:
      - ortools==9.15.6755
