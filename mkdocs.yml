# `make docs` builds the manual into site/. A broken link or a page that is left out stops the build.
site_name: stochlayout
strict: true
use_directory_urls: false  # so that site/index.html works without a server

nav:
  - Start: index.md
  - Tutorial: tutorial.md
  - How-to:
      - how-to/hall.md
      - how-to/drawings.md
      - how-to/decide.md
      - how-to/react.md
      - how-to/invest.md
      - how-to/studies.md
      - how-to/research.md
      - Download the notebook: researchers.ipynb
  - Reference:
      - reference/plant.md
      - reference/workbooks.md
      - reference/commands.md
      - reference/methods.md
      - reference/api.md
  - Background:
      - background/mathematics.md
      - background/algorithms.md
      - background/bounds.md
      - background/findings.md
      - background/benchmarks.md
      - background/architecture.md
  - glossary.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # which would be fetched from the network
  features: [navigation.sections, navigation.footer, content.code.copy]
extra_css: [site.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # The anchors that GitHub makes, so that one link serves both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            members: false
            inherited_members: true
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            show_labels: false
            separate_signature: true
            line_length: 80
            docstring_section_style: list
            docstring_options: {warn_missing_types: false, warn_unknown_params: false}  # tests/test_docstrings.py checks them
