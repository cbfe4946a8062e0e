"""What one outcome says about each item.

`diagnosis.py` has `diagnose`, which gathers evidence of two kinds, and `calls.py` turns that into calls.

* What is proved, given limits on the positives and the errors: `proof.py`. It joins the design's guarantee
  (`guarantee.py`) with the explanations of this outcome (`explanations.py`, which uses `max_coverage.py`).
* What is likely, given a random model: `posterior.py`. On a factor graph (`factor_graph.py`) it finds the
  most probable set (`map_search.py`) and each item's chance (`exact_marginals.py`, or else `gibbs.py`).
"""
