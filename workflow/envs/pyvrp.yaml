channels: [conda-forge, nodefaults]
dependencies:
  - python=3.11
  - pip
  - pip:
      - pyvrp==0.14.1
