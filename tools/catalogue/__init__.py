"""The long search behind the catalogue of codes. Run `python -m tools.catalogue -h`."""
