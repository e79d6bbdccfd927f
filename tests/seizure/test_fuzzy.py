import numpy as np
import pytest

from bench.accuracy import fuzzy
from cosignal._core import seizure as core
from tests.reference import seizure as reference


def rules_after(x, targets, **options):
    supports, centres, covariances, coefficients = map(
        np.array, zip(*core.evolve(x, targets, **options)[1], strict=True)
    )
    return supports, centres, covariances.reshape(len(supports), x.shape[1], -1), coefficients


@pytest.mark.parametrize("run", [1, 10])
@pytest.mark.parametrize("seed", range(5))
def test_it_finds_the_components_of_a_mixture(seed, run):
    rules, share, centre, covariance = fuzzy.mixture_errors(seed, run)
    assert rules == 3
    # Four standard errors or more, for 600 runs and 1,200 samples of the rarest component.
    assert share < 0.09
    assert centre < 0.15
    assert covariance < 0.3


def test_overlapping_rules_follow_the_gath_geva_recursion():
    rng = np.random.default_rng(0)
    x = rng.standard_normal((1200, 2)) * [1, 0.5] + np.repeat([[0, 0], [7, 0]], 600, axis=0)
    x = np.vstack([x, [3.4, 0.1]])
    options = {"prior": 1e-6, "floor": 0.2, "merge_gate": 0, "gate": 4}
    before, after = (rules_after(x[:n], np.zeros(n), **options)[:3] for n in (len(x) - 1, len(x)))
    assert np.sort(reference.memberships(x[-1], *before))[-2] > 0.02
    for found, expected in zip(after, reference.gath_geva_step(x[-1], *before), strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-8)


def test_one_rules_consequent_is_ridge_regression():
    rng = np.random.default_rng(1)
    x, targets = rng.standard_normal((200, 3)), rng.standard_normal(200)
    (coefficients,) = rules_after(x, targets, gate=20, ridge=7)[3]
    design = np.column_stack([x, np.ones(200)])
    expected = np.linalg.solve(design.T @ design + np.diag([7, 7, 7, 1e-4]), design.T @ targets)
    np.testing.assert_allclose(coefficients, expected, atol=1e-9)


def test_rules_that_grow_together_merge():
    rng = np.random.default_rng(2)
    apart = np.repeat([[-6.0], [6.0]], 50, axis=0) + rng.standard_normal((100, 1))
    x = np.vstack([apart, rng.normal(0, 8, (3000, 1))])
    assert len(rules_after(apart, np.zeros(100))[0]) == 2
    supports, _, covariances, _ = rules_after(x, np.zeros(len(x)))
    assert len(supports) == 1
    assert covariances.item() == pytest.approx(x.var(), rel=0.2)


def test_it_predicts_mackey_glass_far_better_than_one_linear_model():
    x, targets = fuzzy.mackey_glass()
    design = np.column_stack([x, np.ones(len(x))])
    linear = design[3000:] @ np.linalg.lstsq(design[:3000], targets[:3000])[0]
    predicted, rules = fuzzy.ours(x, targets)
    assert fuzzy.error_index(predicted, targets) < fuzzy.error_index(linear, targets) / 2
    assert rules <= fuzzy.MACKEY_GLASS_OPTIONS["max_rules"]
