"""What the site needs beyond nbdev. pyproject.toml and _quarto.yml name the parts."""
