"""One file per construction. Each offers `Candidate`s for a request, and says why their margin holds."""
