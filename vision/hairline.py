"""One line of a cross-hair: a blurred bar fitted to short stretches of it, and a line through their centres."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.special import ndtr

from .ghosts import MeanProfile
from .light import Array

STRETCHES = 48
FEWEST_STRETCHES = 10
FEWEST_PASSES, MOST_PASSES = 3, 7
MOST_LOPSIDED = 0.08  # beyond which it is an edge, or two images that overlap
MOST_ROUGH = 0.25  # beyond which it is a row of marks, such as print
MOST_SKEW = 0.2  # the cosine of the angle between the two lines
LEAST_BLUR = 0.8  # px: a sharper model would fall between the pixels, and lock on to them
PIXEL_BLUR = 12**-0.5  # what a pixel's own area adds


@dataclass(frozen=True, eq=False)
class Hairline:
    point: Array
    normal: Array
    width_px: float
    blur_px: float

    @property
    def direction(self) -> Array:
        return np.array([-self.normal[1], self.normal[0]])

    @property
    def reach_px(self) -> float:
        """How far from its middle the line still shows."""
        return self.width_px / 2 + 3 * self.blur_px

    def profile(self, across: Array) -> Array:
        """The line's shape, 1 at its middle."""
        half, place = self.width_px / 2 / self.blur_px, across / self.blur_px
        return np.asarray((ndtr(place + half) - ndtr(place - half)) / (2 * ndtr(half) - 1))

    def slope(self, across: Array) -> Array:
        """How the shape changes as the line moves along its normal."""
        step = self.blur_px / 10
        return np.asarray((self.profile(across - step) - self.profile(across + step)) / (2 * step))

    def crossing(self, other: "Hairline") -> Array:
        return np.linalg.solve([self.normal, other.normal], [self.normal @ self.point, other.normal @ other.point])

    def enlarged(self, zoom: float, corner: Array) -> Self:
        point = (self.point + 0.5) * zoom - 0.5 + corner
        return replace(self, point=point, width_px=self.width_px * zoom, blur_px=self.blur_px * zoom)

    def moved(self, offset_px: float, tilt: float) -> Self:
        normal = self.normal - tilt * self.direction
        return replace(self, point=self.point + offset_px * self.normal, normal=normal / np.hypot(*normal))


@dataclass(frozen=True, eq=False)
class Trace:
    """A measured line. Where it is bent, this is its tangent at the crossing."""

    line: Hairline
    ends: Array
    budget: dict[str, float]  # standard uncertainties across the line, at the crossing, in pixels
    profile: MeanProfile
    u_tilt: float  # radians
    dof: int
    height: float  # in light, above or below the background
    fade: float  # the share by which the height changes in a pixel along the line

    @property
    def meets_crossing(self) -> bool:
        """Whether the line passes the crossing, or fades out near it. A scratch that only points at it is no arm."""
        first, last = (self.ends - self.line.point) @ self.line.direction
        return bool(max(first, -last) < (last - first) / 6)


@dataclass(frozen=True, eq=False)
class Band:
    """The original pixels about a line, each with its place and the stretch that it belongs to."""

    along: Array
    across: Array
    light: Array
    stretch: NDArray[np.intp]  # in rising order
    starts: NDArray[np.intp]

    def sums(self, values: Array) -> Array:
        return np.add.reduceat(values, self.starts, axis=-1)


@dataclass(frozen=True, eq=False)
class Stretches:
    """What was fitted to each stretch of a band."""

    along: Array
    offset: Array
    u_offset: Array
    height: Array
    seen: NDArray[np.bool_]
    shape: Array  # for each pixel: its light above the background, as a share of the line's height


def trace_hairline(light: Array, line: Hairline, other: Hairline, sign: int, fade: float = 0) -> Trace | None:
    """Follow a bright (sign 1) or dark (-1) line, leaving out where the other crosses it. None, if it is no line.

    `fade` is the other line's: light that fades along that one fades across this one.
    """
    gradient = fade * float(other.direction @ line.normal)
    span = np.array([-1, 1]) * np.hypot(*light.shape)
    for done in range(1, MOST_PASSES + 1):
        if abs(line.normal @ other.normal) > MOST_SKEW:
            return None
        line = replace(line, point=line.crossing(other))
        band = _band(light, line, other, span)
        if band is None or (stretches := _fit_stretches(band, line, sign, gradient)).seen.sum() < 2:
            return None
        path, (u_offset, u_tilt, *_), kept = _fit_path(stretches)
        line, mean = _fit_profile(band, stretches, kept, path, line)
        line = line.moved(path[0], path[1])
        ends = _extent(stretches)
        span = ends + np.array([-1.5, 1.5]) * np.median(np.diff(stretches.along))
        step = np.abs(path[0] + path[1] * ends).max() / line.reach_px
        if done >= FEWEST_PASSES and step < 0.02:
            break
    between = (stretches.along >= ends[0]) & (stretches.along <= ends[1])
    unbroken = kept.sum() >= max(FEWEST_STRETCHES, 0.6 * between.sum())
    slender = np.ptp(ends) > max(4 * line.reach_px, 6 * line.width_px)
    if not (step < 0.1 and unbroken and slender and mean.lopsided < MOST_LOPSIDED):
        return None
    if not band or _roughness(band, stretches, kept, line) > MOST_ROUGH:
        return None
    along, height = stretches.along[kept], stretches.height[kept]
    fade = np.polynomial.polynomial.polyfit(along, np.log(height), 2, w=height / height.max())[1]
    return Trace(
        line,
        ends=line.point + np.outer(ends, line.direction),
        budget={"scatter": u_offset, "asymmetry": mean.coma_u(u_offset), "sampling": _sampling(line)},
        profile=mean,
        u_tilt=u_tilt,
        dof=int(kept.sum()) - len(path),
        height=float(np.median(height)),
        fade=float(fade),
    )


def _extent(stretches: Stretches) -> Array:
    """Where the line begins and ends. A speck beyond its end does not lengthen it."""
    seen = np.pad(stretches.seen, 1)
    joined = seen[1:-1] & (seen[:-2] | seen[2:])
    return np.asarray(stretches.along[joined if joined.any() else stretches.seen][[0, -1]])


def _band(light: Array, line: Hairline, other: Hairline, span: Array) -> Band | None:
    half = min(1.5 * line.reach_px + 2, min(light.shape) / 2)
    # Step along the picture's nearer axis, and take a run of pixels across it at each step.
    run = int(np.abs(line.normal).argmax())
    sizes = light.shape[::-1]
    steps = np.arange(sizes[1 - run])[:, None]
    middle = line.point[run] - (steps - line.point[1 - run]) * line.normal[1 - run] / line.normal[run]
    reach = int(half / abs(line.normal[run])) + 1
    runs, steps = np.broadcast_arrays(np.rint(middle).astype(int) + np.arange(-reach, reach + 1), steps)
    pixels = np.stack((steps, runs) if run else (runs, steps), axis=-1)[(runs >= 0) & (runs < sizes[run])]
    along, across = (pixels - line.point) @ line.direction, (pixels - line.point) @ line.normal
    clear = np.abs(along) > other.reach_px + half * abs(line.normal @ other.normal)
    inside = clear & (np.abs(across) <= half) & (along >= span[0]) & (along <= span[1])
    if not inside.any():
        return None
    order = np.flatnonzero(inside)[np.argsort(along[inside])]
    along, across, (x, y) = along[order], across[order], pixels[order].T
    length = max(round(np.ptp(along) / STRETCHES), 2)
    _, starts, stretch = np.unique(np.floor(along / length), return_index=True, return_inverse=True)
    return Band(along, across, light[y, x].astype(float), stretch, starts)


def _fit_stretches(band: Band, line: Hairline, sign: int, gradient: float) -> Stretches:
    """In each stretch: the line's height and offset, on a sloping background."""
    unlike = 0.1 + max(LEAST_BLUR - line.blur_px, 0)  # how far the model may miss, as a share of the height
    line, overshoot = _softened(line)
    profile, slope = line.profile(band.across), line.slope(band.across)
    terms = np.array([sign * profile, sign * slope, np.ones_like(profile), band.across / line.reach_px])
    count = np.bincount(band.stretch)
    weight = np.ones_like(profile)
    products = terms[:, None] * terms
    for _ in range(4):
        normal = band.sums(weight * products).T
        inverse = np.linalg.inv(normal + 1e-9 * np.eye(len(terms)))
        fitted = np.einsum("sij,js->is", inverse, band.sums(weight * band.light * terms))
        residual = band.light - np.sum(fitted[:, band.stretch] * terms, axis=0)
        noise = np.sqrt(band.sums(weight * residual**2) / np.maximum(band.sums(weight) - len(terms), 1)) + 1e-7
        # A hot pixel loses its weight, but not the flank of a line whose shape is a little unlike the model.
        allowed = 3 * np.minimum(noise, 2 * np.median(noise)) + unlike * np.abs(fitted[0])
        weight = 1 / (1 + np.square(np.square(residual / allowed[band.stretch])))
    height, moment, ground, ramp = fitted
    whole = count > 0.6 * np.median(count)
    clear = whole & (height > 3 * noise * np.sqrt(inverse[:, 0, 0]))
    seen = clear & (height > 0.15 * np.percentile(height[clear], 80)) if clear.any() else clear
    height = np.where(seen, height, np.inf)
    shape = sign * (band.light - ground[band.stretch] - ramp[band.stretch] * terms[3]) / height[band.stretch]
    offset = moment / height / overshoot
    # A line is stronger on its brighter side. A dark one has a ground that shows which side that is.
    brightening = np.full(len(count), gradient) if sign > 0 else ramp / line.reach_px / np.maximum(ground, height)
    offset -= brightening * np.sum(band.across * profile * slope) / np.sum(slope**2)
    shape -= brightening[band.stretch] * band.across * profile
    u_offset = noise * np.sqrt(inverse[:, 1, 1]) / height
    return Stretches(band.sums(band.along) / count, offset, u_offset, height, seen, shape)


def _softened(line: Hairline) -> tuple[Hairline, float]:
    """The model to fit, and the factor by which it overstates the offset of a line sharper than itself."""
    model = replace(line, blur_px=max(line.blur_px, LEAST_BLUR))
    across = np.linspace(-model.reach_px, model.reach_px, 401)
    slope, profile = model.slope(across), model.profile(across)
    moment = line.slope(across) @ slope / (slope @ slope)
    height = line.profile(across) @ profile / (profile @ profile)
    return model, float(moment / height)


def _fit_path(stretches: Stretches) -> tuple[Array, list[float], NDArray[np.bool_]]:
    """The offset as a polynomial along the line, its coefficients' uncertainties, and the stretches that it fits."""
    along, offset, seen = stretches.along, stretches.offset, stretches.seen
    u = np.hypot(stretches.u_offset, np.median(stretches.u_offset[seen]))
    # Start from a slope of medians, which dust on a third of the line does not move.
    one, two = (np.flatnonzero(seen)[index] for index in np.triu_indices(int(seen.sum()), 1))
    tilt = np.median((offset[one] - offset[two]) / (along[one] - along[two]))
    path = np.array([np.median((offset - tilt * along)[seen]), tilt])
    for _ in range(3):
        misfit = np.abs(offset - np.polynomial.polynomial.polyval(along, path)) / u
        kept = seen & (misfit <= 4.5 * max(1.48 * np.median(misfit[seen]), 0.7))
        path, u_path = _polynomial(along[kept], offset[kept], u[kept], 1)
        if kept.sum() >= STRETCHES / 3:
            bent, u_bent = _polynomial(along[kept], offset[kept], u[kept], 2)
            # A lens bends a line that is off its axis. A bend that noise leaves in doubt may still be there.
            clear = abs(bent[2]) > 3 * u_bent[2]
            path, u_path = (bent, u_bent) if clear else (path, np.hypot(u_path, bent[:2] - path))
    return path, u_path.tolist(), kept


def _polynomial(along: Array, offset: Array, u: Array, degree: int) -> tuple[Array, Array]:
    """Coefficients, and their uncertainties from the scatter that is really there."""
    design = np.vander(along, degree + 1, increasing=True) / u[:, None]
    solver = np.linalg.pinv(design)
    path = solver @ (offset / u)
    variance = np.sum((offset / u - design @ path) ** 2) / max(len(along) - degree - 1, 1)
    return path, np.sqrt(variance * np.sum(solver**2, axis=1))


def _fit_profile(
    band: Band, stretches: Stretches, kept: NDArray[np.bool_], path: Array, line: Hairline
) -> tuple[Hairline, MeanProfile]:
    """The line with its width and blur, and the mean profile that they were fitted to."""
    own = kept[band.stretch]
    across = (band.across - np.polynomial.polynomial.polyval(band.along, path))[own]
    weight = np.minimum(stretches.height, np.median(stretches.height[kept]))[band.stretch][own] ** 2
    bins = np.unique(np.rint(across / (line.reach_px / 24)), return_inverse=True)[1]
    total = np.bincount(bins, weight)
    place, shape = (np.bincount(bins, weight * values) / total for values in (across, stretches.shape[own]))
    trust = np.sqrt(total / total.max())

    def misfit(values: Array) -> Array:
        width, blur, height, ground = values
        model = ground + height * replace(line, width_px=width, blur_px=blur).profile(place)
        return np.asarray(trust * (model - shape))

    low, high = [0.3, PIXEL_BLUR, 0, -np.inf], [3 * line.reach_px + 1, line.reach_px + 1, np.inf, np.inf]
    start = np.clip([line.width_px, line.blur_px, 1, 0], low, high)
    fit = least_squares(misfit, start, bounds=(low, high), ftol=1e-4, xtol=1e-4)
    line = replace(line, width_px=float(fit.x[0]), blur_px=float(fit.x[1]))
    return line, MeanProfile(place, shape, trust**2, -fit.fun / trust, line.width_px, line.blur_px)


def _roughness(band: Band, stretches: Stretches, kept: NDArray[np.bool_], line: Hairline) -> float:
    """How much more the light varies within the line than noise would have it, as a share of its height."""
    profile = line.profile(band.across)
    departure, own = np.abs(stretches.shape - profile), kept[band.stretch]
    within, beside = (departure[own & part] for part in (profile > 0.7, profile < 0.1))
    if not within.size or not beside.size:
        return 0
    return float(np.percentile(within, 90) - 3 * min(np.median(within), np.median(beside)))


def _sampling(line: Hairline) -> float:
    """A sharp line along a row of pixels is pulled toward their centres, alike in every stretch."""
    return 0.003 + 0.15 * float(np.exp(-(np.pi**2) * (line.blur_px**2 - PIXEL_BLUR**2)))
