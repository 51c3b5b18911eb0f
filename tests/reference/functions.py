#!/usr/bin/env python3
"""Regenerates the reference values for the unit tests of the formula language's functions.

Arb evaluates each function at several arguments. Each line of the output has the function's name, the
argument, the value to DIGITS digits, and the Taylor coefficient of degree ORDER at that argument.
"""

from collections.abc import Callable
from fractions import Fraction
from math import comb, factorial
from pathlib import Path

from flint import acb, arb, ctx

TARGET = Path(__file__).parents[2] / "coeffgen/analysis/src/formula/functions/reference.txt"
DIGITS = 100
ORDER = 5

# These are lists of arguments, for functions with different domains.
MODERATE = "1e-40 -1e-7 0.3 -0.75 1 2.5 -7.5"
WIDE = f"{MODERATE} 30 -200.1"
POSITIVE = "1e-300 0.3 0.9999999999 1.001 2.5 1e22"
BELOW_ONE = "1e-40 -1e-7 0.3 -0.75 0.9999999999 -0.9999999999"
BESSEL = "1e-300 1e-7 0.3 1 2.5 30 50 500"
UP_TO_ONE = f"{BELOW_ONE} 0.03 0.5 0.6 -1.5 -7.5 -1e22"

Function = Callable[[arb], arb]

FUNCTIONS: dict[str, tuple[Function, str]] = {
    "exp": (arb.exp, f"{WIDE} 2000"),
    "exp2": (lambda x: arb(2) ** x, WIDE),
    "exp10": (lambda x: arb(10) ** x, WIDE),
    "expm1": (arb.expm1, WIDE),
    "log": (arb.log, POSITIVE),
    "log2": (lambda x: x.log() / arb(2).log(), POSITIVE),
    "log10": (lambda x: x.log() / arb(10).log(), POSITIVE),
    "log1p": (arb.log1p, f"{BELOW_ONE} 1e22"),
    "sqrt": (arb.sqrt, POSITIVE),
    "cbrt": (lambda x: x.sgn() * abs(x).root(3), WIDE),
    "sin": (arb.sin, f"{WIDE} 355 1e22 1e300"),
    "cos": (arb.cos, f"{WIDE} 11 1e22"),
    "tan": (arb.tan, f"{WIDE} 11 1e22"),
    "asin": (arb.asin, BELOW_ONE),
    "acos": (arb.acos, BELOW_ONE),
    "atan": (arb.atan, f"{WIDE} 1e22"),
    "sinh": (arb.sinh, WIDE),
    "cosh": (arb.cosh, WIDE),
    "tanh": (arb.tanh, WIDE),
    "asinh": (arb.asinh, f"{WIDE} -1e22"),
    "acosh": (arb.acosh, "1.0000000001 1.001 2.5 1e22"),
    "atanh": (arb.atanh, BELOW_ONE),
    "erf": (arb.erf, f"{MODERATE} 12 30"),
    "erfc": (arb.erfc, f"{MODERATE} 9 12 30"),
    "gamma": (arb.gamma, f"{WIDE} -2.9999999999 500.5"),
    "lgamma": (lambda x: abs(x.gamma()).log(), "1e-40 0.3 -0.75 1.001 -7.5 -200.1 1e22"),
    "j0": (lambda x: x.bessel_j(0), f"{WIDE} 2.404825557695773 50 500 1e22"),
    "j1": (lambda x: x.bessel_j(1), f"{WIDE} 50 500 1e22"),
    "i0": (lambda x: x.bessel_i(0), f"{WIDE} 50 500"),
    "i1": (lambda x: x.bessel_i(1), f"{WIDE} 50 500"),
    "k0": (lambda x: x.bessel_k(0), f"{BESSEL} 1e6"),
    "k1": (lambda x: x.bessel_k(1), f"{BESSEL} 1e6"),
    "y0": (lambda x: x.bessel_y(0), f"{BESSEL} 0.8935769662791675 1e22"),
    "y1": (lambda x: x.bessel_y(1), f"{BESSEL} 1e22"),
    "e1": (lambda x: x.expint(1), f"{BESSEL} 100 1e6"),
    "ei": (arb.ei, f"{WIDE} 0.3725074107813666 100 250 2000"),
    "li2": (lambda x: acb(x).polylog(2).real, UP_TO_ONE),
    "ellipk": (lambda x: acb(x).elliptic_k().real, UP_TO_ONE),
    "ellipe": (lambda x: acb(x).elliptic_e().real, UP_TO_ONE),
    "digamma": (arb.digamma, f"{WIDE} 1.46163214496836 -2.9999999999 1e22"),
    "erfinv": (arb.erfinv, f"{BELOW_ONE} 0.5 0.95"),
    "lambertw": (arb.lambertw, "1e-40 -1e-7 0.3 -0.3 -0.36787944117 1 2.5 30 1e22 1e100"),
}


def row(name: str, function: Function, argument: str) -> str:
    """Returns one line of the output. The Taylor coefficient comes from a central finite difference."""
    fraction = Fraction(argument)
    x = arb(fraction.numerator) / fraction.denominator
    step = abs(x).min(arb(1)) * arb(10) ** -50
    samples = (function(x + (ORDER / 2 - k) * step) for k in range(ORDER + 1))
    difference = sum(((-1) ** k * comb(ORDER, k) * y for k, y in enumerate(samples)), arb(0))
    coefficient = difference / step**ORDER / factorial(ORDER)
    assert coefficient.rel_accuracy_bits() > 120, (name, argument)
    value, last = function(x).str(DIGITS, radius=False), coefficient.str(30, radius=False)
    return f"{name} {argument} {value} {last}\n"


def main() -> None:
    ctx.dps = 1500
    rows = [row(name, f, x) for name, (f, points) in FUNCTIONS.items() for x in points.split()]
    TARGET.write_text("".join(rows))


if __name__ == "__main__":
    main()
