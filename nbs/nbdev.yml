project:
  output-dir: _docs

website:
  title: "illumination-depth"
  site-url: "/"
  description: "Exact halfspace depth and illumination depth: robust ranks for multivariate data"
  repo-branch: main
  repo-url: ""

format-links:
  - html
  - format: commonmark
    text: Markdown
