"""A peer for the benchmark of `coeffgen quadrature`: the Gauss rule for -log(x) on [0, 1], in mpmath.

Usage: mpmath_gauss.py POINTS DIGITS

Chebyshev's algorithm turns the moments into a Jacobi matrix, and the eigenvalue routine of mpmath's own
`gauss_quadrature` gives the nodes and weights. Each stage has just enough precision for the digits asked
for, and nothing is certified. The time, without Python's start and imports, is printed on standard error.
"""

import sys
import time

from mpmath import matrix, mp, mpf, nstr, sqrt
from mpmath.matrices.eigen_symmetric import tridiag_eigen


def main() -> None:
    points, digits = int(sys.argv[1]), int(sys.argv[2])
    start = time.perf_counter()
    # Chebyshev's algorithm loses about 1.6 digits for each point.
    mp.dps = digits + 12 + 16 * points // 10
    # In step k, row[i] is the integral of the weight times x^i times the orthogonal polynomial P_k.
    previous, row = [mpf(0)] * (2 * points), [1 / mpf(k + 1) ** 2 for k in range(2 * points)]
    diagonal, off_diagonal, norm = matrix(points, 1), matrix(points, 1), mpf(1)
    for k in range(points):
        a, b, norm = row[k + 1] / row[k] - previous[k] / norm, row[k] / norm, row[k]
        diagonal[k] = a
        if k:
            off_diagonal[k - 1] = sqrt(b)
        following = [row[i + 1] - a * row[i] - b * previous[i] for i in range(k + 1, len(row) - 1)]
        previous, row = row, row[: k + 1] + following

    mp.dps = digits + 12
    first_components = matrix(1, points)
    first_components[0, 0] = 1
    tridiag_eigen(mp, diagonal, off_diagonal, first_components)
    for k in range(points):
        print(f"{nstr(diagonal[k], digits + 5)},{nstr(first_components[0, k] ** 2, digits + 5)}")
    print(time.perf_counter() - start, file=sys.stderr)


if __name__ == "__main__":
    main()
