#!/usr/bin/env python3
"""Regenerates values.txt, the reference values that the test suite compares coeffgen's output with.

For each request below, the file has a line with `>` and the request, and then the CSV that oracle.py
computes for it by independent methods.
"""

import shlex
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
REQUESTS = [
    "table -m 0..=4 -l 0..=3 -n 0..16",
    "table -m 0..=4 -l 0..=3 -n 0..16 --type f32",
    "table -m 0..=4 -l 0..=4 -n 0..7 --type exact",
    "table -m 12 -l 7 -n 11..15 --type exact",
    "table -m 3 -l 1 -n 9..12 --type exact",
    "table -m 7/3 -l 0..=5 -n 0..6 --digits 60",
    "table -m 0.1234567890123456789012345 -l 2 -n 0..6",
    "table -m -0.499999 -l 0..=3 -n 0..3",
    "table -m 1 -l 3 -n 2 --digits 3000",
    "table -m 1/3 -l 2 -n 100000000 --digits 600",
    "table -m -1/4 -l 0..=4 -n 99999998..=100000000",
    "table -m 3 -l 3 -n 99999998..=100000000",
    "table -m 10000 -l 200 -n 0..2 --digits 30",
    "table -m 10000 -l 60 -n 9999..10003 --digits 30",
    "table -m 10000 -l 0..=2 -n 2650..2654",
    "table -m 0 -l 150 -n 0..2",
    "table -m 0 -l 28 -n 0..2 --type f32",
    # The next requests have rounding ties, subnormal values and underflow.
    "table -m 2 -l 0..=1 -n 0..9 --digits 1",
    "table -m 29..=31 -l 0 -n 0..12",
    "table -m 14..=16 -l 0 -n 0..8 --type f32",
    "table -m 520 -l 0..2 -n 505..525",
    "table -m 538 -l 0 -n 535..540",
    "table -m 75 -l 0..2 -n 68..78 --type f32",
    "table -m 200 -l 4 -n 100000",
    "table -m 200 -l 4 -n 100000 --digits 20",
    "companion -m -1..=6 -l 1..=4",
    "companion -m 10000 -l 1..=3 --digits 40",
    "logsine -l 0..=12 --digits 40",
    "logsine -l 150",
    "hypergeometric -m 0..=2 -l 0..=4",
    "hypergeometric -m 5/2 -l 0..=3 --digits 40",
    "stirling -z 1/2 -p 1..=8 --digits 40",
    "stirling -z 31/3 -p 90..=92",
    "stirling -z 30 -p 1..=5",
    'series "-x*log(x)-(1-x)*log(1-x)" --terms 24',
    'series "x^(4/3)*log(x)^2" --terms 12 --interval 0,7 --digits 40',
    'series "3*log(x)+sqrt(1-x)/7-x^5" --terms 12 --type f32',
    'series "x^(-1/3)*log(x)" --terms 8 --interval 0,1/10',
    'quadrature "-log(x)" --points 40',
    'quadrature "log(x)" --points 7 --type f32',
    'quadrature "log(x)^2/sqrt(x)" --points 12 --digits 50',
    'quadrature "x^(1/3)*(1-x)^(-2/5)*log(x)^3" --points 9',
    'quadrature "x^40*log(x)^9" --points 9',
    'quadrature "(1-x)^(5/2)" --points 10',
]


def main() -> None:
    with open(HERE / "values.txt", "w", newline="\n") as values:
        for request in REQUESTS:
            command = [sys.executable, str(HERE / "oracle.py"), *shlex.split(request)]
            values.write(f"> {request}\n{subprocess.check_output(command, text=True)}")


if __name__ == "__main__":
    main()
