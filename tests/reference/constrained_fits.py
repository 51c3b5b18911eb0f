"""Writes constrained_fits.txt: the best errors of fits with requirements, weights or gaps.

Each fit is one linear programme on a fine fixed grid, solved by SciPy's HiGHS in double precision.
A rational function takes a bisection on the error, with one programme for each step. If it has a slope
whose value is free, it is a nonlinear programme, which SLSQP solves from many random starts. Nothing is shared
with coeffgen's exchange algorithm. The results are for real coefficients, and have about four digits.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import NDArray
from scipy.optimize import linprog, minimize
from scipy.special import erf

Array: TypeAlias = NDArray[np.float64]
Function = Callable[[Array], Array]
# A rule is the order of the derivative, the point (None for all x), the relation and the target.
Rule = tuple[int, float | None, str, float | Function]

POLYNOMIAL_GRID = 6001
RATIONAL_GRID = 801
BISECTIONS = 18
RANDOM_STARTS = 40


@dataclass
class Case:
    """A request to `coeffgen minimax`, and the same problem in NumPy's terms."""

    arguments: str
    f: Function
    powers: Sequence[int]
    intervals: Sequence[tuple[float, float]] = ((0, 1),)
    rules: Sequence[Rule] = ()
    weight: Function = np.ones_like
    denominator: Sequence[int] = ()
    is_chebyshev: bool = False

    def grid(self, size: int) -> Array:
        """Returns Chebyshev points on each interval."""
        t = (1 - np.cos(np.linspace(0, np.pi, size))) / 2
        return np.concatenate([a + (b - a) * t for a, b in self.intervals])

    def basis(self, powers: Sequence[int], x: Array, order: int = 0) -> Array:
        """Returns a derivative of each basis function, in columns."""
        hull = [self.intervals[0][0], self.intervals[-1][1]]
        functions = [
            Chebyshev.basis(k, hull) if self.is_chebyshev else Polynomial.basis(k) for k in powers
        ]
        return np.column_stack([function.deriv(order)(x) for function in functions])

    def sampled_rules(self, grid: Array) -> list[tuple[int, Array, float, Array]]:
        """Returns each rule as inequalities sign * (derivative - target) <= 0 at some points."""
        sampled = []
        for order, point, relation, target in self.rules:
            x = grid if point is None else np.array([float(point)])
            values = target(x) if callable(target) else np.full_like(x, target)
            signs = {"<=": [1.0], ">=": [-1.0], "==": [1.0, -1.0]}[relation]
            sampled += [(order, x, sign, values) for sign in signs]
        return sampled


def minimise_level(rows: list[Array], limits: list[Array]) -> float:
    """Minimises the last unknown, subject to rows @ unknowns <= limits."""
    matrix = np.vstack(rows)
    costs = np.eye(matrix.shape[1])[-1]
    options = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    result = linprog(costs, matrix, np.concatenate(limits), bounds=(None, None), options=options)
    if not result.success:
        # The solver sometimes gives up on such fine tolerances where a quotient is far out of reach.
        result = linprog(costs, matrix, np.concatenate(limits), bounds=(None, None))
    assert result.success, result.message
    return float(result.fun)


def with_level(rows: Array, factor: float) -> Array:
    """Appends the column of the level."""
    return np.column_stack([rows, np.full(len(rows), factor)])


def best_polynomial(case: Case) -> float:
    """Returns the least weighted error of a polynomial that keeps the rules."""
    x = case.grid(POLYNOMIAL_GRID)
    weight = case.weight(x)
    basis, values = weight[:, None] * case.basis(case.powers, x), weight * case.f(x)
    rows, limits = [with_level(basis, -1), with_level(-basis, -1)], [values, -values]
    for order, points, sign, targets in case.sampled_rules(x):
        rows.append(with_level(sign * case.basis(case.powers, points, order), 0))
        limits.append(sign * targets)
    return minimise_level(rows, limits)


def is_reachable(case: Case, error: float) -> bool:
    """Returns whether some P/Q with Q >= 1 keeps the rules and has at most this error."""
    x = case.grid(RATIONAL_GRID)
    p, q = case.basis(case.powers, x), case.basis(case.denominator, x)
    residual = case.weight(x)[:, None] * np.hstack([p, -case.f(x)[:, None] * q]) / error
    denominator = np.hstack([0 * p, q])
    rows = [with_level(sign * residual - denominator, -1) for sign in (1, -1)]
    rows += [with_level(-denominator, 0), -np.eye(residual.shape[1] + 1)[-1:]]
    limits = [0 * x, 0 * x, 0 * x - 1, np.ones(1)]
    for order, points, sign, targets in case.sampled_rules(x):
        # Every slope here has a value v at the same point, so P' = v Q' + slope Q.
        on_q = targets[:, None] * case.basis(case.denominator, points)
        if order == 1:
            value = next(rule[3] for rule in case.rules if rule[:2] == (0, points[0]))
            assert not callable(value)
            on_q += value * case.basis(case.denominator, points, 1)
        rows.append(with_level(sign * np.hstack([case.basis(case.powers, points, order), -on_q]), 0))
        limits.append(0 * points)
    return minimise_level(rows, limits) <= 0


def best_quotient(case: Case) -> float:
    """Returns the least error of a rational function, by bisection on its logarithm."""
    low, high = 1e-5, 1.0
    for _ in range(BISECTIONS):
        middle = (low * high) ** 0.5
        low, high = (low, middle) if is_reachable(case, middle) else (middle, high)
    return float(high)


def has_free_slope(case: Case) -> bool:
    """Returns whether a slope is required at a point where the value is not."""
    pinned = [point for order, point, _, _ in case.rules if order == 0]
    return any(order == 1 and point not in pinned for order, point, _, _ in case.rules)


def best_quotient_by_slsqp(case: Case) -> float:
    """Returns the least of the local minima found. The unknowns are P, Q and the error, and Q's mean is 1."""
    x, count = case.grid(RATIONAL_GRID), len(case.powers)
    p, q = case.basis(case.powers, x), case.basis(case.denominator, x)
    values, weight = case.f(x), case.weight(x)
    rules = [
        (order, sign, targets, [case.basis(powers, points, k) for powers in (case.powers, case.denominator) for k in (0, 1)])
        for order, points, sign, targets in case.sampled_rules(x)
    ]

    def slacks(z: Array) -> Array:
        a, b = z[:count], z[count:-1]
        residual = weight * (p @ a - values * (q @ b))
        parts = [z[-1] * (q @ b) - residual, z[-1] * (q @ b) + residual, q @ b - 1e-5]
        for order, sign, targets, (p0, p1, q0, q1) in rules:
            value = (p0 @ a) / (q0 @ b)
            parts.append(sign * (targets - ((p1 @ a - value * (q1 @ b)) / (q0 @ b) if order else value)) + 1e-10)
        return np.concatenate(parts)

    constraints = [{"type": "ineq", "fun": slacks}, {"type": "eq", "fun": lambda z: np.mean(q @ z[count:-1]) - 1}]
    random, best = np.random.default_rng(0), np.inf
    for _ in range(RANDOM_STARTS):
        # Each start has a pair of complex poles somewhere near the interval.
        pole = random.choice(x) + 1j * (x[-1] - x[0]) * 10 ** random.uniform(-2, 0)
        b = np.linalg.lstsq(q, np.abs(x - pole) ** 2)[0]
        b /= np.mean(q @ b)
        start = np.concatenate([np.linalg.lstsq(p, values * (q @ b))[0], b, [0.1]])
        options = {"maxiter": 300, "ftol": 1e-12}
        z = minimize(lambda z: z[-1], start, method="SLSQP", constraints=constraints, options=options).x
        if slacks(z).min() > -1e-9:
            best = min(best, np.abs(weight * ((p @ z[:count]) / (q @ z[count:-1]) - values)).max())
    return float(best)


def quarter_sine(x: Array) -> Array:
    """Returns sin(pi x / 2)."""
    return np.sin(np.pi * x / 2)


def f32_ulp(values: Array) -> Array:
    """Returns the unit in the last place of each value in single precision."""
    return np.exp2(np.floor(np.log2(np.abs(values))) - 23)


ODD = range(1, 16, 2)
AROUND_ZERO = ((-1, -0.1), (0.1, 1))
# fmt: off
CASES = [
    Case('"exp2(x)" --degree 3 --relative --require "p(0) == 1, p(1) == 2"',
         np.exp2, range(4), rules=[(0, 0, "==", 1), (0, 1, "==", 2)], weight=lambda x: np.exp2(-x)),
    Case('"sin(pi*x/2)" --degree 5 --powers odd --require "p(1) == 1, p\'(1) == 0"',
         quarter_sine, ODD[:3], rules=[(0, 1, "==", 1), (1, 1, "==", 0)]),
    Case('"sin(pi*x/2)" --degree 5 --powers odd --require "p(x) <= 1"',
         quarter_sine, ODD[:3], rules=[(0, None, "<=", 1)]),
    Case('"tanh(x)" --interval -4,4 --degree 7 --powers odd --require "p\'(x) >= 0"',
         np.tanh, ODD[:4], [(-4, 4)], [(1, None, ">=", 0)]),
    Case('"tanh(x)" --interval -4,4 --degree 7 --powers odd --require "p\'(x) >= 0, p(x) <= 1"',
         np.tanh, ODD[:4], [(-4, 4)], [(1, None, ">=", 0), (0, None, "<=", 1)]),
    Case('"1/(1+exp(-12*(x-1/2)))" --degree 6 --require "p(0) == 0, p(1) == 1, p\'(x) >= 0"',
         lambda x: 1 / (1 + np.exp(6 - 12 * x)), range(7),
         rules=[(0, 0, "==", 0), (0, 1, "==", 1), (1, None, ">=", 0)]),
    Case('"exp(x)" --degree 3 --require "p(x) >= exp(x)"',
         np.exp, range(4), rules=[(0, None, ">=", np.exp)]),
    Case('"sin(x)" --interval 0,2 --degree 5 --powers odd --require "p(x) <= sin(x)"',
         np.sin, ODD[:3], [(0, 2)], [(0, None, "<=", np.sin)]),
    Case('"cos(x)" --interval -1,2 --degree 4 --require "p(0) == 1, p(x) <= 1"',
         np.cos, range(5), [(-1, 2)], [(0, 0, "==", 1), (1, 0, "==", 0), (0, None, "<=", 1)]),
    Case('"sqrt(x)" --degree 5 --require "p(x) >= 0, p(x) <= sqrt(x)"',
         np.sqrt, range(6), rules=[(0, None, ">=", 0), (0, None, "<=", np.sqrt)]),
    Case('"abs(x)" --interval -1,1 --degree 10 --chebyshev --require "p\'\'(x) >= 0"',
         np.abs, range(11), [(-1, 1)], [(2, None, ">=", 0)], is_chebyshev=True),
    Case('"atan(x)" --interval 0,3 --degree 5 --chebyshev --require "p\'(0) == 1, p(4) <= 1.4"',
         np.arctan, range(6), [(0, 3)], [(1, 0, "==", 1), (0, 4, "<=", 1.4)], is_chebyshev=True),
    Case('"cos(x)" --interval -2,2 --degree 4 --require "p(1) == 0.55"',
         np.cos, range(5), [(-2, 2)], [(0, 1, "==", 0.55)]),
    Case('"tanh(x)" --interval -3,3 --degree 3/2 --require "p(3) == 1, p\'(3) == 0"',
         np.tanh, range(4), [(-3, 3)], [(0, 3, "==", 1), (1, 3, "==", 0)], denominator=range(3)),
    Case('"exp(x)" --interval -1,1 --degree 2/2 --require "p(x) >= exp(x)"',
         np.exp, range(3), [(-1, 1)], [(0, None, ">=", np.exp)], denominator=range(3)),
    Case('"tanh(x)" --interval 0,5 --degree 2/2 --require "p(0) == 0, p(x) <= 1"',
         np.tanh, range(3), [(0, 5)], [(0, 0, "==", 0), (0, None, "<=", 1)], denominator=range(3)),
    Case('"exp(x)" --interval -1,1 --degree 2/2 --require "p\'(1) >= 2.73"',
         np.exp, range(3), [(-1, 1)], [(1, 1, ">=", 2.73)], denominator=range(3)),
    Case('"atan(x)" --interval 0,4 --degree 2/2 --require "p\'(1) == 0.55"',
         np.arctan, range(3), [(0, 4)], [(1, 1, "==", 0.55)], denominator=range(3)),
    Case('"cos(x)" --degree 2/2 --relative --require "p\'(0.5) == 0"',
         np.cos, range(3), rules=[(1, 0.5, "==", 0)], weight=lambda x: 1 / np.cos(x), denominator=range(3)),
    Case('"atan(x)" --degree 3/3 --require "p\'(0.5) == 0.7"',
         np.arctan, range(4), rules=[(1, 0.5, "==", 0.7)], denominator=range(4)),
    Case('"exp(x)" --degree 3/3 --require "p\'(0.25) == 1, p\'(0.75) >= 2.5"',
         np.exp, range(4), rules=[(1, 0.25, "==", 1), (1, 0.75, ">=", 2.5)], denominator=range(4)),
    Case('"exp(x)" --degree 2/2 --require "p\'(0) == 1, p\'(0.5) == 1.6, p\'(1) == 2.7"',
         np.exp, range(3), rules=[(1, 0, "==", 1), (1, 0.5, "==", 1.6), (1, 1, "==", 2.7)], denominator=range(3)),
    Case('"erf(x)" --interval 0,2 --degree 3/3 --require "p(0) == 0, p\'(0.5) == 0.5, p\'(1.5) == 0.3"',
         erf, range(4), [(0, 2)], [(0, 0, "==", 0), (1, 0.5, "==", 0.5), (1, 1.5, "==", 0.3)], denominator=range(4)),
    Case('"exp(x)" --degree 8 --require "p(2) <= 5"', np.exp, range(9), rules=[(0, 2, "<=", 5)]),
    Case('"if(x<0,-1,1)" --interval "[-1,-0.1],[0.1,1]" --degree 15 --powers odd --chebyshev',
         np.sign, ODD, AROUND_ZERO, is_chebyshev=True),
    Case('"if(x<0,-1,1)" --interval "[-1,-0.1],[0.1,1]" --degree 9 --require "p(x) <= 1"',
         np.sign, range(10), AROUND_ZERO, [(0, None, "<=", 1)]),
    Case('"1/x" --interval "[-2,-1],[1/2,1],[2,3]" --degree 8 --relative',
         np.reciprocal, range(9), [(-2, -1), (0.5, 1), (2, 3)], weight=np.abs),
    Case('"exp(x)" --interval -2,2 --degree 4 --weight "exp(-x^2)"',
         np.exp, range(5), [(-2, 2)], weight=lambda x: np.exp(-x * x)),
    Case('"cos(x)" --interval -2,2 --degree 4 --weight "2+x"',
         np.cos, range(5), [(-2, 2)], weight=lambda x: 2 + x),
    Case('"cos(x)" --interval 0,3 --degree 5 --relative --floor 0.01',
         np.cos, range(6), [(0, 1.5607), (1.5607, 1.5808), (1.5808, 3)],
         weight=lambda x: 1 / np.maximum(np.abs(np.cos(x)), 0.01)),
    Case('"exp(x)" --interval -1,1 --degree 4 --ulps --type f32',
         np.exp, range(5), [(-1, -0.693148), (-0.693147, -1e-9), (0, 0.693147), (0.693148, 1)],
         weight=lambda x: 1 / f32_ulp(np.exp(x))),
    Case('"sin(x)" --interval -1,1 --degree 3 --ulps --type f32',
         np.sin, ODD[:2], [(np.arcsin(0.5 ** (k + 1)), min(np.arcsin(0.5**k) - 1e-9, 1)) for k in range(9, -1, -1)],
         weight=lambda x: 1 / f32_ulp(np.sin(x) * (1 + 1e-12))),
]
# fmt: on


def main() -> None:
    """Solves every case, and writes its best error before its arguments."""
    lines = ["# The best error and the arguments of `coeffgen minimax`, from constrained_fits.py."]
    for case in CASES:
        for_quotient = best_quotient_by_slsqp if has_free_slope(case) else best_quotient
        best = for_quotient(case) if case.denominator else best_polynomial(case)
        lines.append(f"{best:.5e} {case.arguments}")
    Path(__file__).with_suffix(".txt").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
