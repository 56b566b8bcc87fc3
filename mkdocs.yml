site_name: burstq
theme:
  name: readthedocs
  highlightjs: false
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: __pycache__
nav:
  - Start: index.md
  - tutorial.md
  - How to:
      - workers.md
      - links.md
      - capacity.md
      - margin.md
      - traces.md
      - sizing.md
      - simulation.md
      - sweeps.md
      - plots.md
  - Models:
      - arrivals.md
      - regenerative.md
      - slotted.md
      - multiplexer.md
      - pools.md
      - continuous.md
      - chains.md
  - Reference:
      - python.md
      - cli.md
      - cpp.md
      - format.md
      - times.md
      - limits.md
  - Background:
      - fitting.md
      - pool-model.md
      - methods.md
      - papers.md
      - performance.md
      - architecture.md
