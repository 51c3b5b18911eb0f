"""Writes words.txt: the words that requests in small floats and wide integers must give.

The encodings come from ml_dtypes and the values from mpmath. Each line has the arguments of a
command, a tab, and then its words in hexadecimal, or for a long table the CRC-32 of those.
"""

import zlib
from bisect import bisect_left
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import ml_dtypes
import numpy as np
from mpmath import mp

# This resolves the cancellation in each formula below, at the least bfloat16.
mp.prec = 400

Formula = Callable[[Any], Any]
DTYPES = {
    "f16": np.float16,
    "bf16": ml_dtypes.bfloat16,
    "e4m3": ml_dtypes.float8_e4m3fn,
    "e5m2": ml_dtypes.float8_e5m2,
}
MAX_LISTED_WORDS = 256


class SmallFloat:
    """Rounds to a format by searching the list of all its numbers."""

    def __init__(self, name: str) -> None:
        self.dtype = DTYPES[name]
        self.width = 8 * np.dtype(self.dtype).itemsize
        self.word = f"u{self.width // 8}"
        self.sign = 1 << (self.width - 1)
        with np.errstate(invalid="ignore"):
            patterns = np.arange(2 * self.sign, dtype=self.word)
            self.values: list[float] = patterns.view(self.dtype).astype(float).tolist()
        finite = [value for value in self.values[: self.sign] if np.isfinite(value)]
        self.largest = len(finite) - 1
        # A value overflows if it rounds to the number that would follow the largest.
        self.grid = [mp.mpf(value) for value in [*finite, 2 * finite[-1] - finite[-2]]]
        self.ties = [(low + high) / 2 for low, high in zip(self.grid, self.grid[1:], strict=False)]

    def pattern(self, value: float) -> int:
        bits = int(np.array(value, dtype=self.dtype).view(self.word))
        return bits & ~self.sign if np.isnan(self.values[bits]) else bits

    def nearest(self, value: Any, saturates: bool) -> int:
        if mp.isnan(value):
            return self.pattern(np.nan)
        position = bisect_left(self.ties, abs(value))
        if position < len(self.ties) and self.ties[position] == abs(value):
            position += position % 2
        if position > self.largest and not saturates:
            return self.pattern(np.inf if value > 0 else -np.inf)
        position = min(position, self.largest)
        return position | self.sign if value < 0 and position > 0 else position


def line(arguments: str, words: list[int], width: int) -> str:
    text = " ".join(f"{word % 2**width:0{-(-width // 4)}x}" for word in words)
    if len(words) > MAX_LISTED_WORDS:
        text = f"crc {zlib.crc32(text.encode()):08x}"
    return f"{arguments}\t{text}\n"


def small_float_samples(name: str) -> Iterator[str]:
    """Yields values at and beside ties, the least subnormal, the largest number and overflow."""
    small = SmallFloat(name)
    one = small.pattern(1.0)
    centres = [small.ties[at] for at in (0, 1, 2, one - 1, one, one + 1, -2, -1)]
    for centre in [*centres, small.grid[1], small.grid[small.largest]]:
        numerator, exponent = centre.man_exp
        # The offset is too small for an f64, so rounding twice would lose it.
        values = [
            sign * centre * (1 + n * mp.ldexp(1, -70)) for sign in (1, -1) for n in (-1, 0, 1)
        ]
        formula = f"(-1)^m*{numerator}*2^({exponent})*(1+n*2^-70)"
        words = [small.nearest(value, True) for value in values]
        arguments = f'sample "{formula}" -m 0..2 -n -1..=1 --type {name} --saturate'
        yield line(arguments, words, small.width)
    # These are long enough for the fast path. The first has a tie at many entries.
    long_tables: list[tuple[str, Formula]] = [
        ("n/8", lambda n: n / 8),
        ("sin(n)*2^(n/20)", lambda n: mp.sin(n) * mp.power(2, n / 20)),
    ]
    for formula, f in long_tables:
        words = [small.nearest(f(mp.mpf(n)), True) for n in range(-3000, 3000)]
        arguments = f'sample "{formula}" -n -3000..3000 --type {name} --saturate'
        yield line(arguments, words, small.width)


def function_table(name: str, formula: str, f: Formula, flags: str = "", odd: bool = False) -> str:
    """Returns the line of a function. `f` must give the limits too."""
    small = SmallFloat(name)
    words = []
    for pattern, x in enumerate(small.values):
        word = small.nearest(mp.nan if np.isnan(x) else f(mp.mpf(x)), "--saturate" in flags)
        words.append(pattern & small.sign if odd and word == 0 else word)
    return line(f'function "{formula}" --type {name} {flags}'.strip(), words, small.width)


def gelu(x: Any) -> Any:
    return 0 if x < -100 else x if x > 100 else x * mp.erfc(-x / mp.sqrt(2)) / 2


def softplus(x: Any) -> Any:
    return 0 if x < -1000 else x if x > 1000 else mp.log1p(mp.exp(x))


def near_ties(x: Any) -> Any:
    """Returns a number that rounds like 3/2 x tanh(x), which is just below 3/2 |x| for a large x."""
    x = min(abs(x), mp.mpf(2) ** 200)
    return 3 * x * mp.tanh(min(x, 100)) / 2


def gamma(x: Any) -> Any:
    """Returns the gamma function, with each pole approached from above."""
    if x == -mp.inf:
        return mp.nan
    if x <= 0 and mp.isint(x):
        return mp.inf if int(x) % 2 == 0 else -mp.inf
    return mp.gamma(x)


def function_tables() -> Iterator[str]:
    yield function_table("f16", "x*(1+erf(x/sqrt(2)))/2", gelu)
    yield function_table("bf16", "log(1+exp(x))", softplus)
    yield function_table("bf16", "3/2*x*tanh(x)", near_ties)
    yield function_table("e5m2", "gamma(x+1)", lambda x: gamma(x + 1))
    for name in ("e4m3", "e5m2"):
        yield function_table(name, "exp(x)", mp.exp)
        yield function_table(name, "exp(x)", mp.exp, "--saturate")
        yield function_table(name, "log(x)", lambda x: mp.nan if x < 0 else mp.log(x))
        yield function_table(name, "sin(x)/x", mp.sinc)
        yield function_table(name, "sin(pi*x)", mp.sinpi, odd=True)
        yield function_table(name, "1/(x-2)", lambda x: mp.inf if x == 2 else 1 / (x - 2))
        yield function_table(name, "max(3*x/2, x/7)", lambda x: max(3 * x / 2, x / 7))
        yield function_table(
            name, "sqrt(x)", lambda x: mp.sqrt(min(max(x, 1), 12)), "--interval 1,12"
        )


def integer_samples() -> Iterator[str]:
    """Yields a wave that passes both ends of each type's range."""
    types = {
        "i2": (2, 0),
        "u10": (10, 0),
        "i1f17": (18, 17),
        "q23": (24, 23),
        "uq.33": (33, 33),
        "i5f60": (65, 60),
        "u64f64": (128, 64),
        "i64f64": (128, 64),
        "u129": (129, 0),
        "i60f140": (200, 140),
        "u256": (256, 0),
        "q255": (256, 255),
    }
    for name, (width, fraction_bits) in types.items():
        bits = width if name.startswith("u") else width - 1
        least = 0 if name.startswith("u") else -(2**bits)
        steps = [int(mp.nint(mp.ldexp(mp.sin(n), bits) * 9 / 8)) for n in range(300)]
        words = [min(max(step, least), 2**bits - 1) for step in steps]
        formula = f"9/8*2^{bits - fraction_bits}*sin(n)"
        yield line(f'sample "{formula}" -n 0..300 --type {name} --saturate', words, width)
    ties = [round(2**200 + Fraction(n, 2)) for n in range(4)]
    yield line('sample "2^200+n/2" -n 0..4 --type u201', ties, 201)


def main() -> None:
    lines = [text for name in DTYPES for text in small_float_samples(name)]
    lines += [*integer_samples(), *function_tables()]
    Path(__file__).with_name("words.txt").write_text("".join(lines))


if __name__ == "__main__":
    main()
