"""Central regions beyond the data."""
