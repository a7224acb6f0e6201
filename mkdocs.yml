site_name: wearcast
site_description: How worn subsea equipment is, how long it will last, and when to inspect or replace it
site_dir: build/site
strict: true
use_directory_urls: false
hooks: [tools/site_hooks.py]

theme:
  name: material
  font: false  # nothing is fetched from another host
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

extra_css: [site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # The anchors that GitHub gives, so that one link serves both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [framework, cext]
          options:
            extensions: [tools/api_docstrings.py]
            preload_modules: [wearcast_kernels]
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_overloads: false
            show_bases: false
            inherited_members: true
            show_symbol_type_heading: true
            separate_signature: true
            merge_init_into_class: true
            members_order: source
            docstring_section_style: list
            filters: ["!^_", "!^model_"]
            docstring_options: {warn_missing_types: false, returns_multiple_items: false, returns_named_value: false}

nav:
  - Start here: index.md
  - install.md
  - Tutorials:
      - tutorial-thickness.md
      - tutorial-choke.md
      - tutorial-proof-test.md
  - How-to guides:
      - input.md
      - prognosis.md
      - forecasts.md
      - clocks.md
      - thickness.md
      - choke.md
      - mechanisms.md
      - fluids.md
      - system.md
      - maintenance.md
      - failure-records.md
      - campaigns.md
      - backtests.md
      - reports.md
      - fleets.md
      - notebooks.md
  - Methods:
      - methods/forecasts.md
      - methods/thickness.md
      - methods/choke.md
      - methods/maintenance.md
      - validation.md
      - benchmarks.md
      - benchmark-figures.md
  - Extending:
      - plugins.md
      - plugin-degradation.md
      - plugin-policies.md
      - plugin-studies.md
      - embedding.md
      - architecture.md
      - kernels.md
      - CONTRIBUTING.md
  - Reference:
      - commands.md
      - study-keys.md
      - results.md
      - catalogue.md
      - api.md
      - api-testing.md
      - api-studies.md
      - run-files.md
      - glossary.md
      - errata.md
      - CHANGELOG.md
