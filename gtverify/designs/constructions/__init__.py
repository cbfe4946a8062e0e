"""One file for each family of constructions, which says why its margin holds.

A function `offer_...` yields `Candidate`s for a request, and builds nothing.
"""
