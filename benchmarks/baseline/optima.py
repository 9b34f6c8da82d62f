"""The least costs of five models in ../Problems, at their own Euler steps, by methods that share no code with the product.

Needs NumPy and SciPy. Each function restates its model, and returns the optimum and the cost with every control at its least size.
"""
from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize

Array = np.ndarray
Rollout = Callable[[Array], Array]  # from controls (step, control, run) to rows of runs: the cost, then each limit's slack


def shoot(rollout: Rollout, steps: int, lower: list[float], upper: list[float]) -> tuple[float, float]:
    """Optimises every control of a noise-free problem at once. Three first guesses must agree, to guard against a local optimum."""
    low, high = np.tile(lower, steps), np.tile(upper, steps)

    def run(shares: Array) -> Array:
        return rollout((low + shares * (high - low)).T.reshape(steps, len(lower), -1))

    def values(share: Array) -> Array:
        return run(share[None])[:, 0]

    def slopes(share: Array) -> Array:
        return run(share + 1e-30j * np.eye(share.size)).imag / 1e-30  # a complex step is exact to rounding

    idle = values((np.clip(0, low, high) - low) / (high - low))
    limits = [{"type": "ineq", "fun": lambda s: values(s)[1:], "jac": lambda s: slopes(s)[1:]}] if idle.size > 1 else []
    costs = []
    for guess in (0.3, 0.5, 0.7):
        found = minimize(
            lambda s: values(s)[0], np.full(low.size, guess), jac=lambda s: slopes(s)[0], bounds=[(0, 1)] * low.size,
            constraints=limits, method="SLSQP" if limits else "L-BFGS-B", tol=1e-8, options={"maxiter": 1000})
        assert np.all(values(found.x)[1:] > -1e-6)
        costs.append(found.fun)
    assert np.ptp(costs) < 1e-4 * abs(min(costs)), costs
    return min(costs), idle[0]


def distillation() -> tuple[float, float]:
    dt, feed, feed_stage = 0.3, 2, 4
    holdup = np.array([20] + [8] * 8 + [20])[:, None]

    def rollout(controls: Array) -> Array:
        x, cost = np.full((10, controls.shape[2]), 0.45, controls.dtype), 0
        for reflux, distillate in controls:
            boilup = reflux + distillate
            cost += dt * (400 * ((x[-1] - 0.95) ** 2 + (x[0] - 0.05) ** 2) + 0.02 * boilup**2 + 0.5 * (distillate - 0.9) ** 2)
            liquid = reflux + feed * (np.arange(1, 10) <= feed_stage)[:, None]
            rising = boilup * 2.5 * x[:-1] / (1 + 1.5 * x[:-1]) - liquid * x[1:]
            gain = -np.diff(np.vstack([(distillate - feed) * x[0], rising, distillate * x[-1]]), axis=0)
            gain[feed_stage] += feed * 0.45
            x = x + dt * gain / holdup
        return np.array([cost])

    return shoot(rollout, 300, [0.5, 0], [5, 1.8])


def furnace() -> tuple[float, float]:
    def rollout(controls: Array) -> Array:
        dt, cost, slacks = 20, 0, []
        lining, skin, core = np.outer([900.0, 300, 300], np.ones(controls.shape[2]))
        for (power,) in controls:
            cost += dt * (0.12 / 3.6e6 * power + 1e-13 * power**2)
            radiated, conducted = 3.4e-8 * (lining**4 - skin**4), 400 * (skin - core)
            lining = lining + dt * (power - radiated - 12 * (lining - 300)) / 6e4
            skin, core = skin + dt * (radiated - conducted) / 3e4, core + dt * conducted / 7e4
            slacks.append((1380 - lining) / 100)
        return np.array([cost + 2e-3 * ((core - 1350) ** 2 + (skin - core) ** 2), *slacks])

    return shoot(rollout, 150, [0], [90e3])


def orbit_raise() -> tuple[float, float]:
    def rollout(controls: Array) -> Array:
        dt, mu, cost = 20, 398600.4418, 0
        r, vr, vt = 6778, 0, np.sqrt(mu / 6778)
        for radial, along in controls:
            cost += dt * 1e6 * (radial**2 + along**2)
            r, vr, vt = r + dt * vr, vr + dt * (vt**2 / r - mu / r**2 + radial), vt + dt * (along - vr * vt / r)
        return np.array([cost + 1e-2 * (r - 7178) ** 2 + 1e4 * (vr**2 + (vt - np.sqrt(mu / 7178)) ** 2)])

    return shoot(rollout, 250, [-2e-5, -5e-5], [2e-5, 5e-5])


def liquidation() -> tuple[float, float]:
    """The Riccati recursion, on quadratic forms in (held, dent, drift, rate)."""
    dt, start = 0.05, np.array([1e6, 0, 0.03])
    step = np.eye(3, 4) + dt * np.array([[0, 0, 0, -1], [0, -1.5, 0, 3e-7], [0, 0, -1, 0]])
    running = np.array([[2e-8, 0, -0.5, 0], [0, 0, 0, 0.5], [-0.5, 0, 0, 0], [0, 0.5, 0, 4e-7]])

    def value(trading: bool) -> float:
        p, constant = np.diag([5e-6, 0, 0]), 0.0
        for _ in range(130):
            constant += dt * 0.025**2 * p[2, 2]
            q = dt * running + step.T @ p @ step
            p = q[:3, :3] - trading * np.outer(q[3, :3], q[3, :3]) / q[3, 3]
        return start @ p @ start + constant

    return value(True), value(False)


def fishery(points: int = 600) -> tuple[float, float]:
    """Dynamic programming on a grid of stocks and fleets, with Gauss-Hermite quadrature over the noise."""
    dt, grid = 0.1, np.linspace(0, 6e5, points)
    shocks, weights = np.polynomial.hermite_e.hermegauss(9)
    stock = grid[:, None]

    def value(boats: Array) -> float:
        landed = 0.004 * boats * stock
        change = dt * (0.8 * stock * (1 - stock / 2e5) * stock / (stock + 1.5e4) - landed)
        running = dt * (1.2e5 * boats + 400 * boats**2 - 1500 * landed)
        to_go = CubicSpline(grid, -1.2e8 * grid / (grid + 5e4))
        for _ in range(150):
            after = sum(w * to_go(stock + change + 0.15 * np.sqrt(dt) * z * stock) for z, w in zip(shocks, weights / weights.sum()))
            to_go = CubicSpline(grid, (running + after).min(axis=1))
        return to_go.integrate(2e4, 8e4) / 6e4

    return value(np.linspace(0, 120, 121)), value(np.zeros(1))


if __name__ == "__main__":
    for problem in (distillation, furnace, liquidation, orbit_raise, fishery):
        optimum, idle = problem()
        print(f"{problem.__name__:12}  optimum {optimum:<12.6g}  target {optimum + 0.02 * abs(optimum):<12.6g}  idle {idle:.6g}")
