from collections import Counter

import numpy as np
import pytest

from gtverify import InputError, Matrix
from gtverify.core.budget import Deadline
from gtverify.core.model import Model
from gtverify.decoding import map_search, posterior
from gtverify.decoding.posterior import chances, most_likely
from gtverify.decoding.run import as_run
from tests.decoding.support import random_run, weights


def cases(how_many, prevalences, limits=(None,)):
    random = np.random.default_rng(0)
    for _ in range(how_many):
        matrix, outcome, failed = random_run(random)
        choices = {"p": [1, 0.95, 0.6], "specificity": [1, 0.95], "prevalence": prevalences, "k": limits}
        model = {name: values[random.integers(len(values))] for name, values in choices.items()}
        table = weights(matrix, outcome, failed, **model)
        yield (matrix, outcome), {n: v for n, v in model.items() if v is not None} | {"failed": failed}, table


def test_no_set_is_likelier_than_the_likeliest():
    for run, model, table in [*cases(150, [None, 0.05], [1, 2, 4]), *cases(80, [0.05, 0.7])]:
        if best := max(table.values()):
            assert table[tuple(most_likely(*run, **model))] == pytest.approx(best, rel=1e-5, abs=0)
        else:
            with pytest.raises(InputError, match="impossible"):
                most_likely(*run, **model)


def test_the_fallback_nearly_always_finds_the_likeliest(monkeypatch):
    monkeypatch.setattr(map_search, "_MAX_WORK", -1)
    possible = [case for case in cases(60, [0.05]) if max(case[2].values())]
    best = [t[tuple(most_likely(*run, **model))] > 0.999 * max(t.values()) for run, model, t in possible]
    assert np.mean(best) > 0.9


def test_a_set_is_called_exact_only_if_none_is_likelier_wherever_the_work_runs_out(monkeypatch):
    said = Counter()
    for (matrix, outcome), model, table in cases(100, [None, 0.05], [0, 2, 12]):
        run = as_run(matrix, outcome, model.pop("failed"))
        for steps in (-1, 1, 4):
            monkeypatch.setattr(map_search, "_MAX_WORK", steps * map_search._WORK_PER_NODE)
            try:
                items, exact = map_search.find_map(run, Model(**model), Deadline(1e-9 if steps < 0 else None))
            except InputError:
                assert max(table.values()) == 0
                continue
            assert items is None or table[items] > 0
            if exact:
                assert table[items] == pytest.approx(max(table.values()), rel=1e-5, abs=0)
            said[exact] += 1
    assert min(said[True], said[False]) > 50


def test_sampling_shares_the_chance_between_rivals_that_no_swap_joins(monkeypatch):
    # Either the three rows of a grid are positive, or its three columns, which are in one more pool each.
    grid = np.arange(9).reshape(3, 3)
    matrix = Matrix.from_items(
        [*grid.tolist(), *([*column, 9 + at] for at, column in enumerate(grid.T.tolist()))]
    )
    asked = matrix, np.arange(12) < 9, 0.001, 0.3
    exact = chances(*asked).items
    monkeypatch.setattr(posterior, "exact_marginals", lambda *_: None)
    assert 0.1 < exact[5] < exact[0] < 0.9
    assert chances(*asked).items == pytest.approx(exact, abs=0.05)


@pytest.mark.parametrize(("exact", "how_many", "error"), [(True, 150, 1e-9), (False, 20, 0.06)])
def test_chances_agree_with_enumeration(exact, how_many, error, monkeypatch):
    if not exact:
        monkeypatch.setattr(posterior, "exact_marginals", lambda *_: None)
    for run, model, table in cases(how_many, [0.02, 0.3]):
        if total := sum(table.values()):
            found = chances(*run, **model)
            wanted = [sum(w for s, w in table.items() if i in s) / total for i in range(run[0].items)]
            assert found.items == pytest.approx(wanted, abs=error)
            assert found.exact or not exact
        else:
            with pytest.raises(InputError, match="impossible"):
                chances(*run, **model)
