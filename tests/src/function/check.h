// Judges one result of a generated function against the C library, by the rules in
// docs/function.md. The program that includes this defines `real`, the type in which references
// are computed, with K(constant) for its literals and REAL_EPSILON for its precision.

#include <float.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <tgmath.h>

#define PI K(3.14159265358979323846264338327950288)

enum error_unit { ABSOLUTE, RELATIVE, ULPS };

// A generated function, with its request and the facts about its formula. It has either the two
// pointers for f32, or those for f64.
struct function_case {
    const char *name;
    float (*f32)(float);
    void (*f32_slice)(float *, size_t);
    double (*f64)(double);
    void (*f64_slice)(double *, size_t);
    real (*reference)(real);
    enum error_unit unit;
    double floor, tolerance, bound, start, end;
    real minimum, maximum;
    int parity;
};

// Returns sin(pi x), with an exact reduction of the argument.
static inline real sin_pi(real x) {
    const real r = remainder(x, K(2.0));
    return sin(PI * (fabs(r) > K(0.5) ? copysign(K(1.0), r) - r : r));
}

// Rounds to the type of the function.
static inline double rounded(const struct function_case *c, real value) {
    return c->f32 ? (double)(float)value : (double)value;
}

static inline double call(const struct function_case *c, double x) {
    return c->f32 ? (double)c->f32((float)x) : c->f64(x);
}

// Moves an argument outside the interval to the nearer end.
static inline double clamped(const struct function_case *c, double x) {
    const double start = rounded(c, c->start), end = rounded(c, c->end);
    return x < start ? start : x > end ? end : x;
}

// An infinity and any larger value count as the power of two at which the type overflows.
static inline real saturated(const struct function_case *c, real value) {
    const real limit = c->f32 ? K(0x1p128) : 2 * K(0x1p1023);
    return value > limit ? limit : value < -limit ? -limit : value;
}

// Returns what the difference from the true value is divided by.
static inline real divisor(const struct function_case *c, real value) {
    const real floored = fmax(fmax(fabs(value), (real)c->floor), (real)(c->f32 ? (double)FLT_MIN : DBL_MIN));
    if (c->unit == ULPS) return ldexp(K(1.0), ilogb(floored) + 1 - (c->f32 ? FLT_MANT_DIG : DBL_MANT_DIG));
    return c->unit == RELATIVE ? floored : 1;
}

// Returns the error of y, less what a relative error of `uncertainty` in the value could explain.
static inline double error_of(const struct function_case *c, double y, real value, real uncertainty) {
    value = saturated(c, value);
    return (double)((fabs(saturated(c, y) - value) - uncertainty * fabs(value)) / divisor(c, value));
}

// Returns the rule that the result y at the argument x breaks, or NULL. It sets `error`.
static inline const char *broken_rule(const struct function_case *c, double x, double y, double *error) {
    *error = 0;
    x = clamped(c, x);
    const real value = isnan(x) ? (real)x : c->reference(x);
    if (isnan(value) || isnan(y)) return isnan(value) && isnan(y) ? NULL : "NaN";
    if (y < rounded(c, c->minimum) || y > rounded(c, c->maximum)) return "range";
    if (isinf(x) && y != rounded(c, value)) return "limit";
    if (isinf(value) && fabs(x) <= 1 && y != value) return "pole";
    const int is_special = x == 0 || x == 1 || x == c->start || x == c->end;
    if (is_special && rounded(c, value) == value) {
        if (y != value) return "exact value";
        if (y == 0 && !isinf(x) && !signbit(y) != !(c->parity < 0 && signbit(x))) return "sign of zero";
    }
    *error = error_of(c, y, value, 4 * REAL_EPSILON);
    return *error <= c->bound ? NULL : "bound";
}

// Returns whether the results at x and at -x have exactly the case's symmetry.
static inline int is_symmetric(const struct function_case *c, double y, double mirrored) {
    const double expected = c->parity * y;
    return c->parity == 0 || (isnan(y) && isnan(mirrored)) || memcmp(&expected, &mirrored, sizeof y) == 0;
}
