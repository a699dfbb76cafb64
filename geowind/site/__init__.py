"""The schema of site.toml, and loading what it names."""
