"""A GEVP analysis as an expert would write it in NumPy and SciPy, with every resample fitted at once."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

Array = NDArray[np.float64]

# A refit has converged when a step gains less χ² than this.
TOLERANCE = 1e-3
MOST_STEPS = 50
# The excited state of a level has a wide log-normal prior on its gap, or weak data would lose it.
GAP, GAP_WIDTH = 0.7, 0.7


@dataclass
class Levels:
    energies: Array
    errors: Array
    unconverged: int


def analyse(elements: Array, t0: int, td: int, ranges: list[tuple[int, int]], resamples: int) -> Levels:
    """Takes the upper triangle of a periodic matrix, as elements × configurations × times."""
    count, configurations, period = elements.shape
    operators = int(np.sqrt(2 * count))
    left, right = np.triu_indices(operators)

    def mean_at(t: int) -> Array:
        matrix = np.empty((operators, operators))
        matrix[left, right] = matrix[right, left] = elements[:, :, [t, -t]].mean(axis=(1, 2))
        return matrix

    values, vectors = scipy.linalg.eigh(mean_at(td), mean_at(t0))
    values, vectors = values[::-1], vectors[:, ::-1]
    weights = vectors[left] * vectors[right] * np.where(left == right, 1, 2)[:, None]
    projected = (weights.T @ elements.reshape(count, -1)).reshape(operators, configurations, period)

    rng = np.random.default_rng(1)
    shares = rng.multinomial(configurations, np.full(configurations, 1 / configurations), resamples) / configurations
    energies, errors, unconverged = [], [], 0
    for level, value, (first, last) in zip(projected, values, ranges, strict=False):
        times = np.arange(first, last + 1)
        folded = (level[:, times] + level[:, -times]) / 2
        fitter = TwoStates(times, period, np.cov(folded.T) / configurations)
        guess = np.log([[-np.log(value) / (td - t0)], [GAP]])
        centre, _ = fitter.fit(folded.mean(axis=0)[None], guess, np.log([GAP]))
        gap_priors = np.log(GAP) + GAP_WIDTH * rng.normal(size=resamples)
        refits, left_over = fitter.fit(shares @ folded, centre, gap_priors)
        low, high = np.quantile(np.exp(refits[0]), [0.16, 0.84])
        energies.append(np.exp(centre[0, 0]))
        errors.append((high - low) / 2)
        unconverged += left_over
    return Levels(np.array(energies), np.array(errors), unconverged)


def dot(a: Array, b: Array) -> Array:
    return np.einsum("...tr,...tr->...r", a, b)


class TwoStates:
    """Correlated fits of two coshes by variable projection, with Kaufman's Jacobian and Levenberg's steps.

    The parameters are the logarithms of the energy and of the gap. Resamples lie along the last axis.
    """

    def __init__(self, times: NDArray[np.int_], period: int, covariance: Array) -> None:
        self.forward, self.period = times[:, None].astype(float), period
        self.whitener = np.linalg.inv(np.linalg.cholesky(covariance))

    def linearise(self, data: Array, logs: Array, gap_priors: Array) -> Array:
        """Returns the rows χ², its half gradient (2) and its half curvature (3)."""
        energy, gap = np.exp(logs)
        energies = np.stack([energy, energy + gap])[:, None]
        ahead = np.exp(-energies * self.forward)
        behind = np.exp(-energies * self.period) / ahead
        light, heavy = self.whitener @ (ahead + behind)
        falls = self.whitener @ (self.forward * ahead + (self.period - self.forward) * behind)

        light_norm = np.sqrt(dot(light, light))
        light = light / light_norm
        shared = dot(light, heavy)
        heavy = heavy - shared * light
        heavy_norm = np.sqrt(dot(heavy, heavy))
        heavy /= heavy_norm
        along_light, along_heavy = dot(light, data), dot(heavy, data)
        residual = data - along_light * light - along_heavy * heavy
        heavy_amplitude = along_heavy / heavy_norm
        light_amplitude = (along_light - shared * heavy_amplitude) / light_norm

        falls -= dot(falls, light)[:, None] * light + dot(falls, heavy)[:, None] * heavy
        by_gap = falls[1] * (heavy_amplitude * gap)
        by_energy = falls[0] * (light_amplitude * energy) + by_gap * (energy / gap)
        pull = (logs[1] - gap_priors) / GAP_WIDTH
        return np.stack(
            np.broadcast_arrays(
                dot(residual, residual) + pull**2,
                dot(by_energy, residual),
                dot(by_gap, residual) + pull / GAP_WIDTH,
                dot(by_energy, by_energy),
                dot(by_energy, by_gap),
                dot(by_gap, by_gap) + GAP_WIDTH**-2,
            )
        )

    def fit(self, means: Array, start: Array, gap_priors: Array) -> tuple[Array, int]:
        """Returns the parameters for each row of means, and the number of fits that did not converge."""
        data = self.whitener @ means.T
        logs, damping = np.repeat(start, len(means), axis=1), np.full(len(means), 1e-3)
        state, active = self.linearise(data, start, gap_priors), np.arange(len(means))
        for _ in range(MOST_STEPS):
            _, g0, g1, h00, h01, h11 = state[:, active]
            h00, h11 = h00 * (1 + damping[active]), h11 * (1 + damping[active])
            step = np.stack([h01 * g1 - h11 * g0, h01 * g0 - h00 * g1]) / (h00 * h11 - h01**2)
            going = -(step[0] * g0 + step[1] * g1) > TOLERANCE
            active, step = active[going], step[:, going]
            if not len(active):
                break
            moved = logs[:, active] + step / np.maximum(1, 2 * abs(step).max(axis=0))
            with np.errstate(all="ignore"):
                trial = self.linearise(data[:, active], moved, gap_priors[active])
            better = trial[0] < state[0, active]
            logs[:, active[better]], state[:, active[better]] = moved[:, better], trial[:, better]
            damping[active] *= np.where(better, 0.2, 10)
        return logs, len(active)
