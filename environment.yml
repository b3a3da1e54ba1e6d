name: gtsplab
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      # This includes elkai, which holds LKH, for academic and non-commercial use only. Delete that line to do without.
      - --requirement requirements.txt
      - --editable .
