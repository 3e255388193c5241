"""Our own small solvers and statistics, against the libraries that are too slow to load for them."""

import cv2
import numpy as np
import pytest
from scipy import optimize
from skimage.measure import CircleModel

from graticule.calibration.least_squares import least_squares
from graticule.calibration.optics import Known, Marks, Model, Sighting, fit_optics
from graticule.vision.light import UNIT_SQUARE, median, percentiles, project, square_to
from graticule.vision.rays import compass, fit_circle, pairs


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("loss", "in_scipy"), [("squares", "linear"), ("soft_l1", "soft_l1"), ("cauchy", "cauchy")])
def test_a_decay_with_outliers_is_fitted_as_scipy_fits_it(loss, in_scipy, seed):
    rng, t = np.random.default_rng(seed), np.linspace(0, 4, 60)
    seen = 3 * np.exp(-1.3 * t) + 0.5 + rng.normal(0, 0.02, 60) + (rng.random(60) < 0.1)

    def residuals(trials):
        height, rate, ground = trials.T[..., None]
        return (height * np.exp(-rate * t) + ground - seen) / 0.02

    start = np.array([2.0, 1.0, 0.3])
    theirs = optimize.least_squares(lambda own: residuals(own[None])[0], start, loss=in_scipy, ftol=1e-12)
    assert least_squares(residuals, start, loss).values == pytest.approx(theirs.x, abs=2e-3)


def test_rosenbrocks_valley_is_followed_to_its_end():
    fit = least_squares(lambda p: np.column_stack([10 * (p[:, 1] - p[:, 0] ** 2), 1 - p[:, 0]]), np.array([-1.2, 1]))
    assert fit.values == pytest.approx([1, 1], abs=1e-6)
    assert fit.jacobian == pytest.approx(np.array([[-20, 10], [-1, 0]]), abs=1e-4)


def test_a_step_into_what_is_no_number_is_taken_back():
    def residuals(trials):
        return np.where(trials > 0, np.log(np.abs(trials)), np.nan) - np.log(0.01)

    assert least_squares(residuals, np.array([5.0])).values == pytest.approx([0.01], rel=1e-5)


@pytest.fixture(scope="module")
def optics():
    """Rings through a lens with ρ = θ / 0.7, whose pupil lies 3 mm behind its window."""

    def sighting(distance_mm):
        rings = [(np.arctan(radius / (distance_mm + 3)) / 0.7, radius) for radius in (5, 10, 15)]
        marks = [Marks.circle(seen * compass(24), 0j, radius) for seen, radius in rings]
        return Sighting(Marks.joined(marks), distance_mm, 0j)

    return fit_optics([sighting(20), sighting(30), sighting(40)], Known(0.05))


@pytest.mark.parametrize(
    "quantity",
    [
        lambda model: model.lens.scale,
        lambda model: model.distances_mm[0] - model.distances_mm[1],
        lambda model: model.offsets_mm[2].real,
    ],
)
def test_a_budget_follows_every_parameter_that_its_quantity_reads(optics, quantity):
    moved = [quantity(Model.of(optics.values + step, optics.targets)) for step in 1e-6 * np.eye(len(optics.values))]
    slopes = (np.array(moved) - quantity(optics.model)) / 1e-6
    u = np.linalg.norm(np.linalg.pinv(optics.jacobian).T @ slopes)
    assert optics.model.lens.scale == pytest.approx(0.7, rel=0.01)
    assert np.linalg.norm(list(optics.propagate(quantity)[1].values())) == pytest.approx(u, rel=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_a_circle_through_a_noisy_arc_is_scikit_images(seed):
    rng = np.random.default_rng(seed)
    points = 900 + 400j + 250 * np.exp(1j * rng.uniform(0, 1 + seed, 80)) + rng.normal(0, 0.5, (80, 2)) @ [1, 1j]
    theirs = CircleModel.from_estimate(pairs(points))
    assert fit_circle(points) == pytest.approx((complex(*theirs.center), theirs.radius), abs=1e-6)


@pytest.mark.parametrize("points", [(3 + 4j) * np.arange(9) + 7, np.full(3, 2 + 1j)])
def test_points_in_a_line_make_no_circle(points):
    assert fit_circle(points)[1] == 0


@pytest.mark.parametrize("shape", [(1,), (2,), (39,), (40,), (41,), (30, 50)])
def test_medians_and_percentiles_are_numpys(shape):
    values = np.random.default_rng(0).normal(size=shape)
    assert median(values) == pytest.approx(np.median(values), rel=1e-12)
    assert percentiles(values, 0, 10, 99, 100) == pytest.approx(np.percentile(values, [0, 10, 99, 100]), rel=1e-12)


def test_homographies_to_corners_are_opencvs():
    corners = (UNIT_SQUARE * 100 + np.random.default_rng(0).uniform(0, 25, (6, 4, 2))).astype(np.float32)
    for own, ours in zip(corners, square_to(corners.astype(float)), strict=True):
        assert ours == pytest.approx(cv2.getPerspectiveTransform(UNIT_SQUARE.astype(np.float32), own), abs=1e-4)
        assert project(square_to(own.astype(float)), UNIT_SQUARE) == pytest.approx(own)
