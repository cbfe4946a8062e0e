"""Two other ways to decide (k, e)-disjunctness. Each returns None if its seconds run out."""

import time
from itertools import combinations

from gtverify import Matrix
from gtverify.engines.patterns import maximal_patterns, set_bits


def brute_force(matrix: Matrix, k: int, e: int, seconds: float) -> bool | None:
    """Every set of k items, against every other item, on integers as bitsets."""
    end = time.monotonic() + seconds
    columns = [sum(1 << pool for pool in matrix.pools_of(item)) for item in range(matrix.items)]
    for cover in combinations(range(matrix.items), min(k, matrix.items - 1)):
        union = 0
        for other in cover:
            union |= columns[other]
        if any((pools & ~union).bit_count() <= e and item not in cover for item, pools in enumerate(columns)):
            return False
        if time.monotonic() > end:
            return None
    return True


def cp_sat(matrix: Matrix, k: int, e: int, seconds: float) -> bool | None:
    """One OR-Tools model per item, on the same reduced patterns that z3 gets."""
    from ortools.sat.python import cp_model

    end = time.monotonic() + seconds
    for item in range(matrix.items):
        model, weight = cp_model.CpModel(), int(matrix.weights[item])
        picked = {pattern: model.new_bool_var("") for pattern in maximal_patterns(matrix, item)}
        holders = [[model.new_bool_var("")] for _ in range(weight)]  # first: the pool stays private
        for pattern, variable in picked.items():
            for pool in set_bits(pattern):
                holders[pool].append(variable)
        for variables in holders:
            model.add_bool_or(variables)
        model.add(sum(picked.values()) <= k)
        model.add(sum(variables[0] for variables in holders) <= e)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.linearization_level = 2  # puts the clauses in the LP, which does the counting
        solver.parameters.max_time_in_seconds = max(end - time.monotonic(), 0)
        status = solver.solve(model)
        if status != cp_model.INFEASIBLE:
            return None if status == cp_model.UNKNOWN else False
    return True
