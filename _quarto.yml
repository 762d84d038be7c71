# The site's settings. Paths are relative to nbs/.
project:
  output-dir: _docs
  resources: [frames/, site/player.js]
  post-render: ../book/search.py
  render: # of the pages under the hood, only those that explain a method
    - index.ipynb
    - "[0-9]*.ipynb"
    - guide/*.ipynb
    - api/*.ipynb
    - hood/geometry/whitening.ipynb
    - hood/geometry/walk.ipynb
    - hood/geometry/clip.ipynb
    - hood/geometry/polyhedron.ipynb
    - hood/geometry/local.ipynb
    - hood/geometry/nested.ipynb
    - hood/geometry/carve.ipynb
    - hood/geometry/illuminated.ipynb
    - hood/geometry/floating.ipynb
    - hood/geometry/overhang.ipynb
    - hood/depth/planner.ipynb
    - hood/depth/cost.ipynb
    - hood/depth/exact/cones.ipynb
    - hood/depth/exact/band.ipynb
    - hood/depth/exact/counts.ipynb
    - hood/depth/exact/listing.ipynb
    - hood/depth/exact/extreme.ipynb
    - hood/depth/exact/tilt.ipynb
    - hood/depth/exact/cuts.ipynb
    - hood/depth/exact/levels.ipynb
    - hood/depth/exact/engine.ipynb
    - hood/depth/scatter_search.ipynb
    - hood/depth/approximate/robust_axes.ipynb
    - hood/depth/approximate/quantiles.ipynb
    - hood/depth/descent.ipynb
    - hood/depth/approximate/bounds.ipynb
    - hood/depth/approximate/engine.ipynb
    - hood/models/elliptical/marginals.ipynb
    - hood/models/extreme/tails.ipynb
    - hood/models/extreme/diagnostics.ipynb
    - hood/models/transform.ipynb
    - hood/models/covariates.ipynb
    - hood/models/conformity.ipynb
    - hood/models/intervals.ipynb
    - hood/models/counterfactual.ipynb
    - hood/models/outliers/columns.ipynb
    - hood/models/outliers/tail.ipynb
    - hood/models/outliers/simulation.ipynb
    - hood/models/reference/folds.ipynb
    - hood/models/reference/calibration.ipynb
    - hood/models/reference/gaps.ipynb
    - hood/models/reference/support.ipynb
    - hood/models/reference/diagnostics.ipynb
    - hood/models/reference/fitting.ipynb
    - hood/models/compare/design.ipynb
    - hood/models/compare/scores.ipynb
    - hood/models/compare/permutation.ipynb
    - hood/models/compare/shift.ipynb
    - hood/compile.ipynb
    - hood/state.ipynb
    - hood/legacy.ipynb
    - hood/experiments.ipynb

filters: [site/filter.lua]

format:
  html:
    theme: default # Quarto's other themes fetch their fonts from the web
    css: site/styles.css
    include-after-body: site/scripts.html
    toc: true
    html-math-method: mathml # browsers draw it themselves, so the site works offline
    code-overflow: scroll
    tbl-colwidths: false # the browser fits the columns to their text
    grid:
      body-width: 860px

website:
  title: Illumination depth
  page-navigation: true
  search: true
  sidebar:
    style: docked
    search: true
    collapse-level: 2
    contents:
      - text: Start here
        href: index.ipynb
      - 00_tour.ipynb
      - section: Geometry
        contents:
          - 01_ellipsoids.ipynb
          - 02_gd.ipynb
          - 03_polytopes.ipynb
          - 04_bodies.ipynb
          - 05_duality.ipynb
      - section: Depth
        contents:
          - 06_halfspace_depth.ipynb
          - 07_regions.ipynb
          - 08_illumination_depth.ipynb
          - 09_sample.ipynb
          - 10_consistency.ipynb
          - 11_robustness.ipynb
          - 12_scatter.ipynb
          - 13_elliptical.ipynb
      - section: Applications
        contents:
          - 14_tie_breaking.ipynb
          - 15_extreme_regions.ipynb
          - 16_classification.ipynb
          - 17_outliers.ipynb
          - 18_reference.ipynb
          - 19_compare.ipynb
          - 20_explore.ipynb
          - 21_prediction.ipynb
          - 22_groups.ipynb
          - 23_files.ipynb
          - 24_confidence.ipynb
          - 25_curves.ipynb
      - section: Reference
        contents:
          - guide/glossary.ipynb
          - section: API reference
            href: guide/api.ipynb
            contents:
              - api/depth.ipynb
              - api/flagging.ipynb
              - api/inference.ipynb
              - api/geometry.ipynb
              - api/plot.ipynb
              - api/errors.ipynb
          - guide/command_line.ipynb
          - guide/plots.ipynb
          - guide/benchmarks.ipynb
          - guide/saved_fits.ipynb
          - guide/from_r.ipynb
          - guide/paper_map.ipynb
          - guide/developing.ipynb
      - section: Under the hood
        contents:
          - section: Bodies
            contents:
              - hood/geometry/whitening.ipynb
              - hood/geometry/walk.ipynb
              - hood/geometry/clip.ipynb
              - hood/geometry/polyhedron.ipynb
              - hood/geometry/local.ipynb
              - hood/geometry/nested.ipynb
              - hood/geometry/carve.ipynb
              - hood/geometry/illuminated.ipynb
              - hood/geometry/floating.ipynb
              - hood/geometry/overhang.ipynb
          - section: Exact depth
            contents:
              - hood/depth/planner.ipynb
              - hood/depth/cost.ipynb
              - hood/depth/exact/cones.ipynb
              - hood/depth/exact/band.ipynb
              - hood/depth/exact/counts.ipynb
              - hood/depth/exact/listing.ipynb
              - hood/depth/exact/extreme.ipynb
              - hood/depth/exact/tilt.ipynb
              - hood/depth/exact/cuts.ipynb
              - hood/depth/exact/levels.ipynb
              - hood/depth/exact/engine.ipynb
              - hood/depth/scatter_search.ipynb
          - section: Approximate depth
            contents:
              - hood/depth/approximate/robust_axes.ipynb
              - hood/depth/approximate/quantiles.ipynb
              - hood/depth/descent.ipynb
              - hood/depth/approximate/bounds.ipynb
              - hood/depth/approximate/engine.ipynb
          - section: Models
            contents:
              - hood/models/elliptical/marginals.ipynb
              - hood/models/extreme/tails.ipynb
              - hood/models/extreme/diagnostics.ipynb
              - hood/models/transform.ipynb
              - hood/models/covariates.ipynb
              - hood/models/conformity.ipynb
              - hood/models/intervals.ipynb
              - hood/models/counterfactual.ipynb
              - hood/models/outliers/columns.ipynb
              - hood/models/outliers/tail.ipynb
              - hood/models/outliers/simulation.ipynb
              - hood/models/reference/folds.ipynb
              - hood/models/reference/calibration.ipynb
              - hood/models/reference/gaps.ipynb
              - hood/models/reference/support.ipynb
              - hood/models/reference/diagnostics.ipynb
              - hood/models/reference/fitting.ipynb
              - hood/models/compare/design.ipynb
              - hood/models/compare/scores.ipynb
              - hood/models/compare/permutation.ipynb
              - hood/models/compare/shift.ipynb
          - section: The package
            contents:
              - hood/compile.ipynb
              - hood/state.ipynb
              - hood/legacy.ipynb
              - hood/experiments.ipynb
