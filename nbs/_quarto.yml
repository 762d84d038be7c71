# nbdev copies this file into _proc/, where Quarto runs. The settings are at the top level.
project:
  type: website
metadata-files: [../_quarto.yml]
