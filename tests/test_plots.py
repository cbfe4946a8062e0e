import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

import gtverify as gt
from gtverify import plots
from gtverify.cli.output import check_outputs, saving_picture
from gtverify.core.errors import InputError, MissingExtraError
from gtverify.core.verdicts import Margin
from gtverify.rates.simulation import sweep_p

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
COVERED = gt.Matrix.from_items(
    [{0, 1, 4}, {0, 2, 5, 6}, {1, 3, 7, 8}], item_labels=["$\\x$", "試料", "a\x1b" * 30]
)


def drawn(plot, *arguments):
    """The axes of a plot, which is not rendered."""
    ax = Figure().subplots()
    assert plot(*arguments, ax=ax) is ax
    return ax.figure.axes


def labels(texts):
    return [text.get_text() for text in texts]


def test_the_counterexample_is_marked_where_it_lies_and_enlarged():
    whole, part = drawn(plots.plot_result, COVERED, gt.certify(COVERED, 2, 1))
    assert np.array_equal(whole.images[0].get_array().filled(0), COVERED)
    assert whole.collections[-1].get_offsets().tolist() == [[0, 0], [0, 1], [0, 4]]
    assert labels(part.get_xticklabels()) == ["1", "2", "5"]
    assert part.collections[0].get_offsets().tolist() == [[0, 0], [1, 0], [2, 0], [0, 1], [1, 2]]
    assert [patch.get_x() for patch in part.patches] == [1.5]
    assert "pools" in part.get_xlabel()
    assert "item" in part.get_ylabel()


def test_both_panels_stay_within_the_axes_that_were_given():
    left, right = Figure().subplots(1, 2)
    room, untouched = left.get_position().padded(1e-9), right.get_position().bounds
    plots.plot_result(COVERED, gt.certify(COVERED, 2, 1), ax=left)
    panels = [each.get_position() for each in left.figure.axes if each is not right]
    assert [all(room.contains(*corner) for corner in panel.corners()) for panel in panels] == [True, True]
    assert right.get_position().bounds == untouched


def test_the_result_of_another_design_is_refused():
    with pytest.raises(InputError, match="another design"):
        drawn(plots.plot_result, np.eye(2), gt.certify(np.ones((2, 2)), 1))
    with pytest.raises(InputError, match="another design"):
        drawn(plots.plot_result, np.ones((2, 2)), gt.certify(np.eye(2), 1))


def test_rates_that_one_title_cannot_describe_are_refused():
    rates = [gt.error_rates(np.eye(2), prevalence=share, p=0.9, e=e) for share, e in [(0.1, 0), (0.2, 1)]]
    with pytest.raises(InputError, match="the same e"):
        drawn(plots.plot_error_rates, rates)


def test_a_lone_one_stays_visible_beside_a_dense_block():
    matrix = gt.Matrix.from_items([range(50)] * 50 + [[]] * 5000 + [[1999]])
    image = drawn(plots.plot_matrix, matrix)[0].images[0]
    lone, empty = image.to_rgba(image.get_array())[-1, [-1, 0]]
    assert (lone[0] < 0.85, lone[3], empty[3]) == (True, 1, 0)


def test_a_large_matrix_is_shaded_by_its_density(monkeypatch):
    monkeypatch.setattr(plots, "_MAX_CELLS", (2, 3))
    cells = np.random.default_rng(0).random((4, 9)) < 0.5
    image = drawn(plots.plot_result, gt.Matrix(cells), gt.certify(cells, 1))[0].images[0]
    assert np.allclose(image.get_array().filled(0), cells.reshape(2, 2, 3, 3).mean(axis=(1, 3)))


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")])
def test_awkward_labels_are_saved_in_each_format(tmp_path, name, start):
    with saving_picture(tmp_path / name):
        plots.plot_result(COVERED, gt.certify(COVERED, 2, 1))
    assert (tmp_path / name).read_bytes().startswith(start)


def test_an_item_in_no_pool_is_drawn():
    matrix = gt.Matrix([[0]])
    assert "is in 0 pools" in drawn(plots.plot_result, matrix, gt.certify(matrix, 1))[1].get_title()


def test_a_profile_shows_what_is_proved_apart_from_what_is_open():
    (axes,) = drawn(plots.plot_profile, [Margin(1, 5, 5), Margin(2, 1, 3), Margin(3, 0, 2), Margin(4, 0, 0)])
    solid, hatched = (bars.get_xy()[1:16:4, 1].tolist() for bars in axes.patches)
    assert (solid, hatched, axes.patches[1].get_hatch()) == ([5, 1, 0, 0], [5, 3, 2, 0], "//")
    assert labels(axes.texts) == ["e ≤ 4", "e = 0", "?", "none"]
    (late,) = drawn(plots.plot_profile, [Margin(7, 2, 2), Margin(8, 0, 1)])
    assert late.get_xticks().tolist() == [text.get_position()[0] for text in late.texts] == [7, 8]
    (long,) = drawn(plots.plot_profile, [Margin(k, 1, 1) for k in range(1, 500)])
    assert (len(long.patches), len(long.texts), long.get_legend()) == (1, 0, None)


@pytest.mark.parametrize(("cells", "bounded"), [([[1, 0], [0, 1]], True), ([[1, 1]], False)])
def test_a_simulation_shows_a_bound_only_if_it_is_proved(cells, bounded):
    matrix = gt.Matrix(cells)
    run = gt.simulate(matrix, 1, 0.9, trials=200, seed=0)
    (axes,) = drawn(plots.plot_simulations, matrix, sweep_p(matrix, run, 0, None))
    legend = labels(axes.get_legend().get_texts())
    assert ("proved bound" in legend, "with a false alarm" in legend) == (bounded, not bounded)
    assert [run.p, run.rate] in axes.containers[0].lines[0].get_xydata().tolist()


def test_no_bound_is_drawn_from_another_design():
    runs = [gt.simulate(np.eye(2), 1, 0.9, e=0, trials=10, seed=0)]
    with pytest.raises(InputError, match="another design"):
        drawn(plots.plot_simulations, gt.Matrix.from_items([[0, 1], [2, 3]]), runs)


def test_a_picture_that_cannot_be_saved_is_refused_early(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"must end in \.png"):
        check_outputs(plot=tmp_path / "plot.csv", inputs=[])
    with pytest.raises(InputError, match="does not exist"):
        check_outputs(plot=tmp_path / "absent" / "plot.png", inputs=[])
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(MissingExtraError, match=r'pip install "gtverify\[plot\]"'):
        check_outputs(plot=tmp_path / "plot.png", inputs=[])


def test_a_plate_of_results_marks_the_wells_of_its_positive_and_failed_pools():
    plan, outcome = gt.worklist(np.eye(3), 5, reserve="A1"), gt.Outcome(np.array([1, 0, 0]), (2,), ())
    [plate] = plots.plot_plates(plan, outcome=outcome, ax=Figure().subplots()).child_axes
    assert [well.center for well in plate.patches if well.get_facecolor()[3] > 0.5] == [(0, 1), (0, 3)]
    assert [well.center for well in plate.patches if well.get_hatch()] == [(0, 3)]
