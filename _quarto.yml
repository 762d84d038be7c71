# .ci/docs.py builds the site with these settings. Paths are relative to nbs/.
project:
  type: website
  output-dir: _docs

format:
  html:
    theme: default # Quarto's other themes fetch their fonts from the web
    css: site/styles.css
    filters: [site/filter.lua]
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
          - 24_confidence.ipynb
          - 20_explore.ipynb
          - 21_prediction.ipynb
          - 22_groups.ipynb
          - 23_files.ipynb
          - 25_curves.ipynb
      - section: Reference
        contents:
          - guide/glossary.ipynb
          - guide/api.ipynb
          - guide/command_line.ipynb
          - guide/plots.ipynb
          - guide/benchmarks.ipynb
          - guide/saved_fits.ipynb
          - guide/from_r.ipynb
          - guide/paper_map.ipynb
          - guide/developing.ipynb
      - section: Under the hood
        contents:
          - section: Basics
            contents:
              - hood/checks.ipynb
              - hood/messages.ipynb
              - hood/state.ipynb
              - hood/archive.ipynb
              - hood/legacy.ipynb
              - hood/geometry/whitening.ipynb
              - hood/compile.ipynb
              - hood/workers.ipynb
              - hood/budget.ipynb
          - section: Bodies
            contents:
              - hood/geometry/body.ipynb
              - hood/geometry/walk.ipynb
              - hood/geometry/clip.ipynb
              - hood/geometry/polyhedron.ipynb
              - hood/geometry/facets.ipynb
              - hood/geometry/local.ipynb
              - hood/geometry/nested.ipynb
              - hood/geometry/core.ipynb
              - hood/geometry/carve.ipynb
              - hood/geometry/illuminated.ipynb
              - hood/geometry/floating.ipynb
              - hood/geometry/overhang.ipynb
          - section: Exact depth
            contents:
              - hood/depth/dataset.ipynb
              - hood/depth/weights.ipynb
              - hood/depth/level.ipynb
              - hood/depth/options.ipynb
              - hood/depth/fitted.ipynb
              - hood/depth/planner.ipynb
              - hood/depth/group.ipynb
              - hood/depth/exact/cones.ipynb
              - hood/depth/exact/band.ipynb
              - hood/depth/exact/counts.ipynb
              - hood/depth/exact/listing.ipynb
              - hood/depth/exact/extreme.ipynb
              - hood/depth/exact/tilt.ipynb
              - hood/depth/exact/cuts.ipynb
              - hood/depth/exact/levels.ipynb
              - hood/depth/region.ipynb
              - hood/depth/engine.ipynb
              - hood/depth/exact/engine.ipynb
              - hood/depth/cost.ipynb
          - section: Approximate depth
            contents:
              - hood/depth/approximate/robust_axes.ipynb
              - hood/depth/approximate/quantiles.ipynb
              - hood/depth/descent.ipynb
              - hood/depth/approximate/bounds.ipynb
              - hood/depth/approximate/engine.ipynb
          - section: Models
            contents:
              - hood/depth/scatter_search.ipynb
              - hood/models/estimator.ipynb
              - hood/models/groups.ipynb
              - hood/models/elliptical/marginals.ipynb
              - hood/models/elliptical/laws.ipynb
              - hood/models/extreme/tails.ipynb
              - hood/models/extreme/region.ipynb
              - hood/models/extreme/diagnostics.ipynb
              - hood/models/cells.ipynb
              - hood/models/transform.ipynb
              - hood/models/covariates.ipynb
              - hood/models/conformity.ipynb
              - hood/models/privacy.ipynb
              - hood/models/intervals.ipynb
              - hood/models/counterfactual.ipynb
              - hood/models/explanation.ipynb
              - hood/models/sentences.ipynb
              - hood/models/tables.ipynb
              - hood/models/alike.ipynb
              - hood/models/report.ipynb
              - hood/models/page.ipynb
              - hood/models/explains.ipynb
              - hood/models/outliers/columns.ipynb
              - hood/models/outliers/tail.ipynb
              - hood/models/outliers/simulation.ipynb
              - hood/models/outliers/fitted.ipynb
              - hood/models/outliers/fitting.ipynb
              - hood/models/outliers/version2.ipynb
              - hood/models/reference/parameters.ipynb
              - hood/models/reference/folds.ipynb
              - hood/models/reference/calibration.ipynb
              - hood/models/reference/gaps.ipynb
              - hood/models/reference/support.ipynb
              - hood/models/reference/diagnostics.ipynb
              - hood/models/reference/fitting.ipynb
              - hood/models/reference/fitted.ipynb
              - hood/models/reference/volume.ipynb
              - hood/models/reference/state.ipynb
              - hood/models/compare/design.ipynb
              - hood/models/compare/scores.ipynb
              - hood/models/compare/permutation.ipynb
              - hood/models/compare/shift.ipynb
          - section: Experiments
            contents:
              - hood/experiments.ipynb
          - section: Plots
            contents:
              - hood/plot/axes.ipynb
              - hood/plot/shapes.ipynb
              - hood/plot/bagplot.ipynb
              - hood/plot/regions.ipynb
              - hood/plot/scores.ipynb
              - hood/plot/reference.ipynb
              - hood/plot/explanation.ipynb
              - hood/plot/dd.ipynb
              - hood/plot/scale.ipynb
              - hood/plot/curves.ipynb
          - section: Widgets
            contents:
              - hood/widgets/svg.ipynb
              - hood/widgets/controls.ipynb
              - hood/widgets/view.ipynb
              - hood/widgets/records.ipynb
              - hood/widgets/listing.ipynb
              - hood/widgets/explorer.ipynb
              - hood/widgets/geometry.ipynb
              - hood/widgets/simulations.ipynb
          - section: Files
            contents:
              - hood/io/table.ipynb
              - hood/io/read.ipynb
              - hood/io/text.ipynb
              - hood/io/layout.ipynb
              - hood/io/numbers.ipynb
              - hood/io/columns.ipynb
              - hood/io/prepared.ipynb
              - hood/io/write.ipynb
              - hood/io/curves.ipynb
          - section: Commands
            contents:
              - hood/cli/main.ipynb
              - hood/cli/options.ipynb
              - hood/cli/steps.ipynb
              - hood/cli/rank.ipynb
              - hood/cli/outliers.ipynb
              - hood/cli/reference.ipynb
              - hood/cli/check.ipynb
              - hood/cli/flagging.ipynb
              - hood/cli/labelled.ipynb
              - hood/cli/classify.ipynb
              - hood/cli/compare.ipynb
              - hood/cli/plot.ipynb
              - hood/cli/figure.ipynb
              - hood/cli/explore.ipynb
              - hood/cli/serve.ipynb
