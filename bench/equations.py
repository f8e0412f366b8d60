"""Equations as a user would write them, in plain NumPy, each with random starts and a reference that is not tabopt's.

The terms in brackets are implicit. Every function works on the last axes, so it also takes a batch of states. A
spectral state holds Fourier coefficients. Where the mean is conserved the state leaves it out, so that the error is
relative to the solution less its mean.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.fft import fft, ifft, irfft, rfft
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import sparse
from scipy.integrate import solve_ivp

Array = NDArray[Any]
Function = Callable[[Any, Array], Any]

REFERENCE_STEPS = 8000  # Of ETDRK4 over the whole span. Half as many move a reference by under 1e-9.


@dataclass(frozen=True)
class Equation:
    final_time: float
    terms: dict[str, Any]
    """The keywords of `tabopt.integrate`."""
    draw: Callable[[Generator], Array]
    advance: Callable[[Array, float], Array]
    """The reference: a state after so much time."""
    field: Callable[[Array], Array] | None = None
    """The values on the grid, for a PDE."""

    @property
    def t_span(self) -> tuple[float, float]:
        return 0.0, self.final_time

    def starts(self, count: int, seed: int) -> list[Array]:
        """Each is first advanced by a twentieth of the span, past any initial layer."""
        random = np.random.default_rng(seed)
        return [self.advance(self.draw(random), self.final_time / 20) for _ in range(count)]

    def reference(self, start: Array) -> Array:
        return self.advance(start, self.final_time)

    def error(self, state: Array, reference: Array) -> float:
        """In the 2-norm, relative to the solution, which for a PDE is taken less its mean."""
        if self.field is None:
            return float(np.linalg.norm(state - reference) / np.linalg.norm(reference))
        exact = self.field(reference)
        return float(np.linalg.norm(self.field(state) - exact) / np.linalg.norm(exact - exact.mean(-1, keepdims=True)))


def wave(random: Generator, first: int, last: int, points: int) -> Array:
    """A sum of cosines with normal amplitudes and uniform phases, scaled to a largest value of 1."""
    x = 2 * np.pi * np.arange(points) / points
    total = np.sum([random.normal() * np.cos(mode * x + random.uniform(0, 2 * np.pi))
                    for mode in range(first, last + 1)], axis=0)
    return np.asarray(total / np.abs(total).max())


def wavenumbers(length: float, points: int) -> tuple[Array, Array]:
    """k, and the factor of a first derivative, which drops the highest mode."""
    k = 2 * np.pi / length * np.arange(points // 2 + 1)
    return k, 1j * np.append(k[:-1], 0)


def etdrk4(f: Function, linear: Array, v: Array, time: float, steps: int) -> Array:
    """The method of Cox and Matthews, with its weights from contour integrals as by Kassam and Trefethen."""
    h = time / steps
    z = h * linear[..., None] + np.exp(2j * np.pi * (np.arange(64) + 0.5) / 64)
    half, whole = np.exp(h * linear / 2), np.exp(h * linear)
    q = h * np.mean((np.exp(z / 2) - 1) / z, axis=-1)
    first = h * np.mean((-4 - z + np.exp(z) * (4 - 3 * z + z**2)) / z**3, axis=-1)
    middle = h * np.mean((2 + z + np.exp(z) * (z - 2)) / z**3, axis=-1)
    last = h * np.mean((-4 - 3 * z - z**2 + np.exp(z) * (4 - z)) / z**3, axis=-1)
    for _ in range(steps):
        fv = f(0, v)
        a = half * v + q * fv
        fa = f(0, a)
        fb = f(0, half * v + q * fa)
        fc = f(0, half * a + q * (2 * fb - fv))
        v = whole * v + first * fv + 2 * middle * (fa + fb) + last * fc
    return v


def spectral(final_time: float, f: Function, linear: Array, draw: Callable[[Generator], Array],
             field: Callable[[Array], Array] = irfft) -> Equation:
    return Equation(final_time, {"f_explicit": f, "linear": linear}, draw,
                    lambda v, time: etdrk4(f, linear, v, time, round(REFERENCE_STEPS * time / final_time)), field)


def by_scipy(f: Function, method: str = "DOP853") -> Callable[[Array, float], Array]:
    def advance(y: Array, time: float) -> Array:
        run = solve_ivp(lambda t, flat: f(t, flat.reshape(y.shape)).ravel(), (0, time), y.ravel(), method=method,
                        rtol=1e-12, atol=1e-13)
        assert run.success, run.message
        return np.array(run.y[:, -1].reshape(y.shape))

    return advance


def kuramoto_sivashinsky() -> Equation:
    """u_t = -u u_x + [-u_xx - u_xxxx]"""
    k, dx = wavenumbers(32 * np.pi, 128)
    return spectral(20, lambda t, v: -0.5 * dx * rfft(irfft(v) ** 2), k**2 - k**4,
                    lambda random: rfft(2 * wave(random, 6, 13, 128)))


def burgers() -> Equation:
    """u_t = -u u_x + [0.05 u_xx], about a mean of 0.5"""
    k, dx = wavenumbers(2 * np.pi, 128)
    return spectral(2, lambda t, v: -0.5 * dx * rfft((0.5 + irfft(v)) ** 2), -0.05 * k**2,
                    lambda random: rfft(0.7 * wave(random, 1, 3, 128)))


def shallow_water() -> Equation:
    """u_t = -u u_x + [-5 h_x + 0.01 u_xx], h_t = -(h u)_x + [-5 u_x + 0.01 h_xx]

    The state is u + h and u - h, each about a mean of 0.5, in which the implicit term is diagonal.
    """
    k, dx = wavenumbers(2 * np.pi, 64)

    def f(t: Any, v: Array) -> Array:
        w = 0.5 + irfft(v)
        u = 0.5 * (w[..., :1, :] + w[..., 1:, :])
        return -dx * rfft(u * (w - 0.5 * u))  # u^2 / 2 + h u, and u^2 / 2 - h u.

    return spectral(1.5, f, np.array([-5 * dx, 5 * dx]) - 0.01 * k**2,
                    lambda random: rfft([0.4 * wave(random, 1, 2, 64) for _ in range(2)]))


def korteweg_de_vries() -> Equation:
    """u_t = -u u_x + [-0.02 u_xxx]"""
    _, dx = wavenumbers(2 * np.pi, 128)
    return spectral(2, lambda t, v: -0.5 * dx * rfft(irfft(v) ** 2), -0.02 * dx**3,
                    lambda random: rfft(wave(random, 1, 3, 128)))


def schroedinger() -> Equation:
    """u_t = i |u|^2 u + [i u_xx / 2]"""
    k = np.fft.fftfreq(128, 4 / 128)  # The length is 8 pi.

    def f(t: Any, v: Array) -> Array:
        u = ifft(v)
        return 1j * fft((u.real**2 + u.imag**2) * u)

    return spectral(4, f, -0.5j * k**2, lambda random: fft(wave(random, 1, 4, 128) + 1j * wave(random, 1, 4, 128)),
                    ifft)


def allen_cahn() -> Equation:
    """u_t = 4 (u - u^3) + [0.04 u_xx]"""
    k, _ = wavenumbers(2 * np.pi, 128)

    def f(t: Any, v: Array) -> Array:
        u = irfft(v)
        return rfft(4 * u * (1 - u * u))

    return spectral(5, f, -0.04 * k**2, lambda random: rfft(0.3 * wave(random, 2, 6, 128)))


def cahn_hilliard() -> Equation:
    """u_t = (u^3 - 2 u)_xx + [u_xx - u_xxxx]"""
    k, _ = wavenumbers(16 * np.pi, 64)

    def f(t: Any, v: Array) -> Array:
        u = irfft(v)
        return -k**2 * rfft(u * (u * u - 2))

    return spectral(20, f, -k**2 - k**4, lambda random: rfft(0.3 * wave(random, 3, 8, 64)))


def advection_diffusion_reaction() -> Equation:
    """u_t = -u_x + 4 u (1 - u^2) + [0.02 u_xx], in central differences with a sparse matrix"""
    n, h = 128, 2 * np.pi / 128
    diffusion = sparse.csr_matrix(sparse.diags([1.0, 1.0, -2.0, 1.0, 1.0], [1 - n, -1, 0, 1, n - 1], (n, n)))
    diffusion *= 0.02 / h**2
    left, right = np.roll(np.arange(n), 1), np.roll(np.arange(n), -1)

    def f(t: Any, u: Array) -> Array:
        return np.asarray((u[..., left] - u[..., right]) / (2 * h) + 4 * u * (1 - u * u))

    return Equation(2, {"f_explicit": f, "linear": diffusion}, lambda random: 0.5 * wave(random, 1, 4, n),
                    by_scipy(lambda t, u: f(t, u) + diffusion @ u), lambda u: u)


def fine_burgers() -> Equation:
    """u_t = -u u_x + [0.001 u_xx], about a mean of 1. The grid is so fine that stability sets the step."""
    k, dx = wavenumbers(2 * np.pi, 512)
    return spectral(1, lambda t, v: -0.5 * dx * rfft((1 + irfft(v)) ** 2), -0.001 * k**2,
                    lambda random: rfft(0.3 * wave(random, 1, 2, 512)))


def kepler() -> Equation:
    """Two orbits of eccentricity 0.3 to 0.6, from any point of them, for an explicit method"""
    def f(t: Any, y: Array) -> Any:
        q = y[..., :2]
        return np.concatenate([y[..., 2:], -q * (q * q).sum(-1, keepdims=True) ** -1.5], axis=-1)

    def draw(random: Generator) -> Array:
        e, anomaly = random.uniform(0.3, 0.6), random.uniform(0, 2 * np.pi)
        cos, sin, minor = np.cos(anomaly), np.sin(anomaly), np.sqrt(1 - e * e)
        return np.array([cos - e, minor * sin, -sin / (1 - e * cos), minor * cos / (1 - e * cos)])

    return Equation(4 * np.pi, {"f_explicit": f}, draw, by_scipy(f))


def acoustics() -> Equation:
    """p_t = -c(x)^2 u_x, u_t = -p_x, in central differences, for an explicit method. Stability sets the step."""
    n, h = 512, 2 * np.pi / 512
    factor = np.array([(1 + 0.3 * np.sin(h * np.arange(n))) ** 2, np.ones(n)]) / (2 * h)

    def f(t: Any, y: Array) -> Array:
        swapped = y[..., ::-1, :]
        return np.asarray(factor * (np.roll(swapped, 1, -1) - np.roll(swapped, -1, -1)))

    return Equation(4, {"f_explicit": f}, lambda random: np.array([wave(random, 1, 2, n) for _ in range(2)]),
                    by_scipy(f), lambda y: y)


def kinetics(split: bool) -> Equation:
    """The Brusselator, whose first species also forms a dimer, [2 X <-> Z], a thousand times faster"""
    def slow(t: Any, c: Array) -> Array:
        x, y, _ = c.T
        return np.array([1 - 4 * x + x * x * y, 3 * x - x * x * y, 0 * x]).T

    def fast(t: Any, c: Array) -> Array:
        x, _, z = c.T
        rate = 100 * x * x - 1000 * z
        return np.array([-2 * rate, 0 * x, rate]).T

    def fast_jacobian(t: float, c: Array) -> Array:
        return np.array([[-400 * c[0], 0, 2000], [0, 0, 0], [200 * c[0], 0, -1000]])

    def whole(t: Any, c: Array) -> Array:
        return np.asarray(slow(t, c) + fast(t, c))

    def whole_jacobian(t: float, c: Array) -> Array:
        x, y, _ = c
        return np.asarray(fast_jacobian(t, c) + [[2 * x * y - 4, x * x, 0], [3 - 2 * x * y, -x * x, 0], [0, 0, 0]])

    terms = ({"f_explicit": slow, "f_implicit": fast, "jacobian": fast_jacobian} if split
             else {"f_implicit": whole, "jacobian": whole_jacobian})
    return Equation(10, terms, lambda random: random.uniform([0.5, 1, 0], [2, 4, 0.4]), by_scipy(whole, "LSODA"))


EQUATIONS: dict[str, Callable[[], Equation]] = {
    "kuramoto-sivashinsky": kuramoto_sivashinsky,
    "burgers": burgers,
    "shallow-water": shallow_water,
    "korteweg-de-vries": korteweg_de_vries,
    "schroedinger": schroedinger,
    "allen-cahn": allen_cahn,
    "cahn-hilliard": cahn_hilliard,
    "advection-diffusion-reaction": advection_diffusion_reaction,
    "fine-burgers": fine_burgers,
    "kepler": kepler,
    "acoustics": acoustics,
    "kinetics-pair": lambda: kinetics(split=True),
    "kinetics-dirk": lambda: kinetics(split=False),
}
