"""The long search behind `gtverify/designs/catalogue`. Run `python -m tools.catalogue -h`."""
