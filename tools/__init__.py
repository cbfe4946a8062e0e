"""Programs that make files of the package. They are not installed with it."""
