"""The Gauss rule for -log(x) on [0, 1] in mpmath: mpmath_gauss.py POINTS DIGITS

Chebyshev's algorithm, then the eigenvalue routine of mpmath's own `gauss_quadrature`. Each stage has just
enough precision for the digits asked for, and nothing is certified. Prints its time, without Python's start
and imports, on standard error.
"""

import sys
import time

from mpmath import matrix, mp, mpf, nstr, sqrt
from mpmath.matrices.eigen_symmetric import tridiag_eigen


def main() -> None:
    points, digits = int(sys.argv[1]), int(sys.argv[2])
    start = time.perf_counter()
    mp.dps = digits + 12 + 16 * points // 10
    above, row = [mpf(0)] * (2 * points), [1 / mpf(k + 1) ** 2 for k in range(2 * points)]
    diagonal, beside, norm = matrix(points, 1), matrix(points, 1), mpf(1)
    for k in range(points):
        centre, ratio, norm = row[k + 1] / row[k] - above[k] / norm, row[k] / norm, row[k]
        diagonal[k] = centre
        if k:
            beside[k - 1] = sqrt(ratio)
        below = [row[i + 1] - centre * row[i] - ratio * above[i] for i in range(k + 1, len(row) - 1)]
        above, row = row, row[: k + 1] + below

    mp.dps = digits + 12
    first_components = matrix(1, points)
    first_components[0, 0] = 1
    tridiag_eigen(mp, diagonal, beside, first_components)
    for k in range(points):
        print(f"{nstr(diagonal[k], digits + 5)},{nstr(first_components[0, k] ** 2, digits + 5)}")
    print(time.perf_counter() - start, file=sys.stderr)


if __name__ == "__main__":
    main()
