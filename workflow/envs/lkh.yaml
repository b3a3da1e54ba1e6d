# elkai holds LKH 3.0.8, by Keld Helsgaun, which is for academic and non-commercial use only.
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.11
  - pip
  - pip:
      - elkai==2.0.1
