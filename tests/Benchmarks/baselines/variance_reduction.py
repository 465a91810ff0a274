"""What other ways of sampling do to the variance of the reference GMWB's frozen-lapse delta, with 128 inner paths.

Prints plain sampling's variance over each one's, summed over states from real-world scenarios. Needs NumPy and SciPy.
"""
import json
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

TERM, PATHS, REPEATS, STATES = 240, 128, 100, 40
Array = NDArray[np.float64]
rng = np.random.default_rng(1)


class State(NamedTuple):
    """After the date's withdrawal."""

    period: int
    fund: float
    guarantee: float
    wild: bool


def persistence(period: int, fund: Array, guarantee: Array) -> Array:
    return 1 - (0.00417 if period < 84 else 0.00833) * np.clip(2.375 - 1.25 * guarantee / (fund + 1e-30), 0.5, 1)


def states() -> Iterator[State]:
    for period in range(3, TERM, TERM // STATES):
        f, g, wild = np.float64(1000), np.float64(1000), False
        for t in range(period):
            wild ^= rng.random() < (0.2 if wild else 0.04)
            stay = persistence(t, f, g)
            f = f * 0.998 * stay * np.exp(rng.normal(-0.02, 0.08) if wild else rng.normal(0.0085, 0.035))
            g = max(g * stay, f)
            f = max(f - 0.00375 * g, np.float64(0))
        if f > 0:
            yield State(period, float(f), float(g), wild)


def deltas(state: State, normals: Array, uniforms: Array, conditional: bool) -> Array:
    """The draws are by step, repeat and path. Returns each repeat's estimate."""
    f, df, g, dg, delta = (np.full(normals.shape[1:], x) for x in (state.fund, state.fund, state.guarantee, 0.0, 0.0))
    wild, stay = np.full(f.shape, state.wild), persistence(state.period, f, g)
    for t, (z, u) in enumerate(zip(normals, uniforms), state.period + 1):
        wild ^= u < np.where(wild, 0.2, 0.04)
        sigma, mean = np.where(wild, 0.08, 0.035), np.exp(0.002) * 0.998 * stay
        g, dg = g * stay, dg * stay
        if conditional:
            d1 = np.log((f * mean + 1e-300) / (0.00375 * g)) / sigma + sigma / 2
            by_guarantee = (f > 0) * 0.00375 * dg * ndtr(sigma - d1) + (f == 0) * 0.00375 * dg
            by_fund = df * mean * (ndtr(-d1) + 0.001)
            delta += np.exp(-0.002 * t) * (by_guarantee - by_fund)
        growth = mean * np.exp(sigma * (z - sigma / 2))
        f, df = f * growth, df * growth
        dg, g = np.where(f > g, df, dg), np.maximum(f, g)
        stay = persistence(t, f, g)
        left, dleft = f - 0.00375 * g, df - 0.00375 * dg
        if not conditional:
            delta -= np.exp(-0.002 * t) * (np.where(left > 0, 0, dleft) + 0.001 * df)
        f, df = np.maximum(left, 0), np.where(left > 0, dleft, 0)
    return delta.mean(axis=1)


def plain(steps: int) -> tuple[Array, Array]:
    return rng.standard_normal((steps, REPEATS, PATHS)), rng.random((steps, REPEATS, PATHS))


def stratified(steps: int) -> tuple[Array, Array]:
    """One path in each stratum of the normals' sum."""
    z, u = plain(steps)
    return z - z.mean(axis=0) + ndtri((np.arange(PATHS) + rng.random((REPEATS, PATHS))) / PATHS) / np.sqrt(steps), u


def sobol(steps: int) -> tuple[Array, Array]:
    """The first points drive a Brownian path's principal components, and the rest its regimes.

    Each repeat has a digital shift.
    """
    points = (qmc.Sobol(2 * steps, seed=rng).random(PATHS).T * 2**30).astype(np.int64)
    u = ((points[:, None, :] ^ rng.integers(2**30, size=(2 * steps, REPEATS, 1))) + 0.5) / 2**30
    half = np.arange(steps) + 0.5
    components = 2 / np.sqrt(2 * steps + 1) * np.cos(np.pi * np.outer(half, half) / (steps + 0.5))
    return np.tensordot(components, ndtri(u[:steps]), 1), u[steps:]


def variance(sample: list[State], draw: Callable[[int], tuple[Array, Array]], conditional: bool = False) -> float:
    return sum(float(deltas(state, *draw(TERM - state.period), conditional).var(ddof=1)) for state in sample)


if __name__ == "__main__":
    sampled = list(states())
    base = variance(sampled, plain)
    print(json.dumps({
        "stratified draws": base / variance(sampled, stratified),
        "Sobol' points on principal components": base / variance(sampled, sobol),
        "each cash flow's conditional expectation": base / variance(sampled, plain, conditional=True),
    }))
