"""How often decoding errs under the random model.

* Proved intervals: `error_rates.py`. It rests on `masking.py`, which picks between `inclusion_exclusion.py`
  and `overlaps.py` for each item.
* Measured rates: `simulation.py`. Other parts share its random runs (`sampling.py`) and its confidence limits
  (`statistics.py`).
"""
