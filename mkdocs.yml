# `make docs` builds the site. It first links what the pages refer to into one folder, as MkDocs looks no further.
site_name: gtsplab
docs_dir: build/pages
site_dir: build/site
use_directory_urls: false
strict: true

theme:
  name: readthedocs
  navigation_depth: 3

exclude_docs: __pycache__/
not_in_nav: |
  /reports/
  /src/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: README.md
  - Guides:
      - docs/guides/reproduce.md
      - docs/guides/compare.md
      - docs/guides/solve.md
      - docs/guides/streets.md
  - Background:
      - docs/solvers.md
      - docs/results.md
      - docs/glossary.md
  - Reference:
      - docs/api.md
      - docs/command.md
      - docs/config.md
      - docs/formats.md
      - docs/certificates.md
      - CHANGELOG.md
  - For contributors:
      - CONTRIBUTING.md
      - docs/architecture.md
      - docs/internals.md
