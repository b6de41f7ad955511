# The manual. `make docs` builds it into build/docs, where it opens from disk and loads nothing from the network.
site_name: apicopter
site_description: Record a honeybee's brain on a quadcopter, sort its spikes and link them to the flight
site_dir: build/docs
strict: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the theme would fetch its fonts
  palette:
    primary: blue grey
    accent: deep orange
  features:
    - content.code.copy
    - navigation.footer
    - navigation.tabs
    - search.highlight

extra:
  generator: false
  polyfills:
    - assets/iframe-worker.js  # without a script of this name, the offline plugin fetches one
extra_css:
  - assets/manual.css

hooks:
  - scripts/reference_pages.py

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            extensions: [scripts/api_extension.py]
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            separate_signature: true
            preload_modules: [apicopter]  # which defines some of the exports
            show_bases: false
            show_overloads: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

markdown_extensions:
  - def_list
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

nav:
  - Home: index.md
  - Tutorial:
      - tutorial/first-report.md
      - tutorial/rehearsed-trial.md
  - Guides:
      - guides/build-the-rig.md
      - guides/flash.md
      - guides/implant.md
      - guides/fly.md
      - guides/analyse.md
      - guides/compare-bees.md
      - guides/export.md
  - Reference:
      - reference/commands.md
      - reference/api.md
      - reference/conventions.md
      - Analysis:
          - reference/files.md
          - reference/report.md
          - reference/recordings.md
          - reference/logs.md
          - reference/neurocopter.md
          - reference/exports.md
          - reference/season.md
          - reference/terrain.md
          - reference/simulator.md
      - The station:
          - reference/missions.md
          - reference/trials.md
          - reference/link.md
          - reference/scope.md
          - reference/rehearsal.md
      - The board:
          - reference/board.md
          - reference/card.md
          - reference/protocol.md
      - Hardware:
          - reference/hardware.md
          - reference/schematics.md
          - reference/mount.md
          - reference/assembly.md
          - reference/bench.md
      - reference/behaviour.md
      - reference/glossary.md
      - reference/papers.md
      - reference/architecture.md
  - Methods:
      - Analysis:
          - methods/sorting.md
          - methods/diagnosis.md
          - methods/turns.md
          - methods/drivers.md
          - methods/eye.md
          - methods/back-projection.md
      - The recorder:
          - methods/firmware.md
          - methods/clock.md
          - methods/amplifier.md
      - Behaviour:
          - methods/path-integration.md
          - methods/dance.md
          - methods/follower.md
          - methods/tracking.md
          - methods/learning-flights.md
          - methods/saccades.md
          - methods/treadmill.md
          - methods/comparisons.md
  - Validation:
      - Overview: validation/index.md
      - Sorting: validation/sorting.md
      - The link to turns: validation/turns.md
      - What drives a neuron: validation/drivers.md
      - Files and formats: validation/formats.md
      - The eye and the land: validation/vision.md
      - The board: validation/board.md
      - The station: validation/station.md
      - Hardware: validation/hardware.md
      - Behaviour: validation/behaviour.md
