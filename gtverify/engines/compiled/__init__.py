"""Internal: all the code that touches numba. Importing any file here but `loader.py` imports numba.

bitsets.py        the counting bound
search.py         the exact search, as an engine. For each item it calls:
  projection.py     turns the other items into patterns over that item's pools
  kernel.py         branch and bound on those patterns, with `index.py` for the last pick
  tabu.py           looks for a cover if the branch and bound gave up
  lagrangian.py     takes the place of those two at large k, with a stronger bound
simd.py           the vector instructions that they are written in
jit.py, cache.py  how a function is compiled, and kept on disk
loader.py         loading all this within a deadline, and noticing if it fails
"""
