// Checks one generated f32 function at all 2^32 arguments, or at the share of them that the command
// line selects. It prints the number of arguments, the worst error and its argument, or else a line
// that starts with "wrong".
//
// The function is run on every argument, but the reference is too slow for that. So the arguments
// are taken in blocks of consecutive floats, and the reference, in double, is interpolated across
// each block by a parabola through three of its values. Two more values must confirm the parabola
// to a thousandth of the bound. A block is halved if they don't, or if any result is near the bound
// or the worst so far, and the smallest blocks are checked against the reference itself.

#include <stdlib.h>

typedef double real;
#define K(constant) constant
#define REAL_EPSILON DBL_EPSILON
#include "cases.h"

enum { BLOCK = 4096, MIN_BLOCK = 16 };
static const uint32_t SIGN = 0x80000000u, EXPONENT_OF_NAN = 0x7f800000u;
static const double MARGIN = 1e-3;

static const struct function_case *c;
static double worst_error, worst_argument;

static inline float from_bits(uint32_t bits) {
    float x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

static void fail(const char *rule, double x, double y) {
    printf("wrong (%s) at %.9g: %.9g, and the reference is %.17g\n", rule, x, y, c->reference(clamped(c, x)));
    exit(0);
}

static void check_each(uint32_t first, const float *y, int count) {
    for (int i = 0; i < count; i++) {
        const double x = from_bits(first + i);
        double error;
        const char *rule = broken_rule(c, x, y[i], &error);
        if (rule) fail(rule, x, y[i]);
        if (error > worst_error) worst_error = error, worst_argument = x;
    }
}

// Returns whether interpolation shows that the results for a block are right, and no worse than
// those seen before. The block lies within one binade, so its arguments are evenly spaced.
static int passes_screening(uint32_t first, const float *y, int count) {
    double t[5], value[5];
    int undefined = 0, faults = 0;
    for (int k = 0; k < 5; k++) {
        const int i = k * (count - 1) / 4;
        const double x = clamped(c, from_bits(first + i));
        t[k] = i;
        value[k] = isnan(x) ? x : saturated(c, c->reference(x));
        undefined += isnan(value[k]) != 0;
    }
    if (undefined) {
        for (int i = 0; i < count; i++) faults |= y[i] == y[i];
        return undefined == 5 && !faults;
    }

    // The parabola is in Newton's form.
    const double slope = (value[2] - value[0]) / t[2];
    const double curvature = ((value[4] - value[2]) / (t[4] - t[2]) - slope) / t[4];
#define PARABOLA(at) (value[0] + (at) * (slope + ((at) - t[2]) * curvature))
    double least = INFINITY;
    for (int k = 0; k < 5; k++) least = fmin(least, value[k] * value[0] > 0 ? fabs(value[k]) : 0);
    const double unit = divisor(c, least);
    for (int k = 1; k < 5; k += 2) {
        if (fabs(PARABOLA(t[k]) - value[k]) > MARGIN * c->bound * unit) return 0;
    }

    const double limit = unit * fmin(worst_error + MARGIN * c->bound, (1 - 4 * MARGIN) * c->bound);
    const float minimum = (float)c->minimum, maximum = (float)c->maximum;
    for (int i = 0; i < count; i++) {
        const double result = y[i] > FLT_MAX ? 0x1p128 : y[i] < -FLT_MAX ? -0x1p128 : (double)y[i];
        faults |= !(fabs(result - PARABOLA((double)i)) <= limit) | (y[i] < minimum) | (y[i] > maximum);
    }
    return !faults;
}

static void check_block(uint32_t first, const float *y, int count) {
    if (count <= MIN_BLOCK) {
        check_each(first, y, count);
    } else if (!passes_screening(first, y, count)) {
        check_block(first, y, count / 2);
        check_block(first + count / 2, y + count / 2, count / 2);
    }
}

static void check_symmetry(uint32_t first, float y[2][BLOCK]) {
    uint32_t bits[2][BLOCK], faults = 0;
    const uint32_t flip = c->parity < 0 ? SIGN : 0;
    memcpy(bits, y, sizeof bits);
    for (int i = 0; i < BLOCK; i++) faults |= (bits[0][i] & ~SIGN) <= EXPONENT_OF_NAN && (bits[0][i] ^ bits[1][i]) != flip;
    for (int i = 0; faults && i < BLOCK; i++) {
        if (!is_symmetric(c, y[0][i], y[1][i])) fail("symmetry", -from_bits(first + i), y[1][i]);
    }
}

// The arguments are the position of the case, the first block, and the step between blocks.
int main(int argc, char **argv) {
    if (argc != 4) return 2;
    c = CASES[atoi(argv[1])];
    unsigned long long count = 0;
    for (uint64_t block = atoi(argv[2]); block < SIGN / BLOCK; block += atoi(argv[3])) {
        static float y[2][BLOCK];
        for (int side = 0; side < 2; side++) {
            const uint32_t first = (uint32_t)block * BLOCK + side * SIGN;
            for (int i = 0; i < BLOCK; i++) y[side][i] = from_bits(first + i);
            c->f32_slice(y[side], BLOCK);
            // 0, 1 and the infinities, which have rules of their own, each start a binade.
            if (first % 0x800000 == 0) check_each(first, y[side], 1);
            check_block(first, y[side], BLOCK);
            count += BLOCK;
        }
        if (c->parity) check_symmetry((uint32_t)block * BLOCK, y);
    }
    printf("%llu %.9g %.9g %.9g\n", count, worst_error, worst_argument, c->bound);
    return 0;
}
