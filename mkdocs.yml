# The manual as a site: `make docs`. It loads nothing from the network.
site_name: fluidfit
site_description: Turn measured liquid properties into correlations that can be published and trusted
site_dir: build/docs
use_directory_urls: false  # so that the pages can also be opened as files

theme:
  name: material
  font: false  # the theme's own fonts would come from the network
  features: [navigation.tabs, navigation.footer, content.code.copy, search.highlight]

extra_css: [site.css]

plugins:
  - search:
      separator: '[\s,:;=()\[\]"`/-]+|\.(?!\d)'

hooks: [tools/mkdocs_hooks.py]

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences  # for title="name" on a fenced block
  - toc:
      permalink: true
      # The same anchors as a repository's web view gives, so that one link works in both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

# `make docs` is strict, so each of these warnings fails it.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start: index.md
  - Tutorials:
      - tutorials/refit.md
      - tutorials/comparison.md
      - tutorials/mixture.md
      - tutorials/workbench.md
      - tutorials/budget-review.md
      - tutorials/regenerate.md
  - Recipes:
      - Data and fits:
          - recipes/choosing.md
          - recipes/forms.md
          - recipes/mixtures.md
          - recipes/literature.md
          - recipes/survey.md
      - Results:
          - recipes/figures.md
          - recipes/exports.md
          - recipes/python.md
      - Instruments:
          - recipes/vibrating-tube.md
          - recipes/hot-wire.md
          - recipes/piston-viscometer.md
      - Fuels:
          - recipes/viscosity-blends.md
          - recipes/clouding.md
          - recipes/refitting-equations-of-state.md
  - Theory:
      - theory/fitting.md
      - theory/consensus.md
      - theory/density.md
      - theory/derived-quantities.md
      - theory/viscosity.md
      - theory/vft.md
      - theory/conductivity.md
      - theory/group-contribution.md
      - theory/equations-of-state.md
  - Reference:
      - reference/commands.md
      - reference/forms.md
      - reference/properties.md
      - Input:
          - reference/reading.md
          - reference/layouts.md
          - reference/workbooks.md
          - reference/thermoml.md
          - reference/units.md
          - reference/studies.md
          - reference/study-keys.md
          - reference/budgets.md
      - Output:
          - reference/reports.md
          - reference/result.md
          - reference/warnings.md
          - reference/warning-codes.md
  - Glossary: glossary.md
  - Papers:
      - papers.md
      - Scorecard: scorecard.md
  - Development:
      - architecture.md
      - testing.md
      - benchmarks.md
