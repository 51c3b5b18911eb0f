/* Times the slice forms of functions that coeffgen generated, beside SLEEF's AVX2 code, glibc's
 * vector library libmvec (AVX2), and glibc's scalar functions. For each function it prints a line
 * with its name and the four times, in nanoseconds for one value. It fails if the results disagree.
 *
 * It needs x86-64 with AVX2, glibc 2.35 or later, and libsleef-dev. To run it by itself, in this
 * folder, with any of the names as arguments to time only those:
 *
 *     coeffgen build function_loop.toml --out-dir /tmp/functions
 *     cc -O3 -march=native -I /tmp/functions function_loop.c -o /tmp/functions/c -lsleef -lmvec -lm
 *     /tmp/functions/c
 */
#include <immintrin.h>
#include <math.h>
#include <sleef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "functions.h"

/* The values stay in the first-level cache. The contestants take turns, and the quickest round of
 * each counts, because another process can slow a loop down for a while. */
enum { COUNT = 4096, ROUNDS = 3000, CONTESTANTS = 4 };
static const double AGREEMENT = 3e-6;

typedef void (*Apply)(void *values);

/* Defines the four contestants for one function. libmvec has no header, so this declares its
 * function under the name that the vector ABI gives it. */
#define CONTESTANTS_FOR(name, Float, Vector, suffix, sleef, libmvec, scalar)                 \
    Vector libmvec(Vector);                                                                  \
    static void name##_ours(void *values) { name##_slice(values, COUNT); }                   \
    static void name##_sleef(void *values) {                                                 \
        for (Float *x = values; x < (Float *)values + COUNT; x += 32 / sizeof(Float))        \
            _mm256_store_##suffix(x, sleef(_mm256_load_##suffix(x)));                        \
    }                                                                                        \
    static void name##_libmvec(void *values) {                                               \
        for (Float *x = values; x < (Float *)values + COUNT; x += 32 / sizeof(Float))        \
            _mm256_store_##suffix(x, libmvec(_mm256_load_##suffix(x)));                      \
    }                                                                                        \
    static void name##_scalar(void *values) {                                                \
        for (Float *x = values; x < (Float *)values + COUNT; x++) *x = scalar(*x);           \
    }

CONTESTANTS_FOR(exp_f32, float, __m256, ps, Sleef_expf8_u10avx2, _ZGVdN8v_expf, expf)
CONTESTANTS_FOR(exp_f64, double, __m256d, pd, Sleef_expd4_u10avx2, _ZGVdN4v_exp, exp)
CONTESTANTS_FOR(exp2_f32, float, __m256, ps, Sleef_exp2f8_u35avx2, _ZGVdN8v_exp2f, exp2f)
CONTESTANTS_FOR(log_f32, float, __m256, ps, Sleef_logf8_u35avx2, _ZGVdN8v_logf, logf)
CONTESTANTS_FOR(tanh_f32, float, __m256, ps, Sleef_tanhf8_u35avx2, _ZGVdN8v_tanhf, tanhf)
CONTESTANTS_FOR(erf_f32, float, __m256, ps, Sleef_erff8_u10avx2, _ZGVdN8v_erff, erff)
CONTESTANTS_FOR(sin_f32, float, __m256, ps, Sleef_sinf8_u35avx2, _ZGVdN8v_sinf, sinf)

#define CASE(name, Float, start, end) \
    {#name, sizeof(Float), start, end, {name##_ours, name##_sleef, name##_libmvec, name##_scalar}}

/* Each function is timed on random arguments from `start` to `end`. */
static const struct Case {
    const char *name;
    size_t size;
    double start, end;
    Apply apply[CONTESTANTS];
} CASES[] = {
    CASE(exp_f32, float, -20, 20),  CASE(exp_f64, double, -20, 20), CASE(exp2_f32, float, -20, 20),
    CASE(log_f32, float, 0.01, 100), CASE(tanh_f32, float, -5, 5),   CASE(erf_f32, float, -4, 4),
    CASE(sin_f32, float, -100, 100),
};

static _Alignas(64) union Values {
    float narrow[COUNT];
    double wide[COUNT];
} inputs, values, results[CONTESTANTS];

static double value_at(const struct Case *c, const union Values *all, int i) {
    return c->size == sizeof(float) ? all->narrow[i] : all->wide[i];
}

static double nanoseconds(Apply volatile apply) {
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    apply(&values);
    clock_gettime(CLOCK_MONOTONIC, &end);
    return 1e9 * (end.tv_sec - start.tv_sec) + (end.tv_nsec - start.tv_nsec);
}

static void measure(const struct Case *c) {
    srand(1);
    for (int i = 0; i < COUNT; i++) {
        const double x = c->start + (c->end - c->start) * rand() / RAND_MAX;
        if (c->size == sizeof(float)) inputs.narrow[i] = (float)x;
        else inputs.wide[i] = x;
    }
    double best[CONTESTANTS] = {INFINITY, INFINITY, INFINITY, INFINITY};
    for (int round = 0; round < ROUNDS; round++) {
        for (int k = 0; k < CONTESTANTS; k++) {
            memcpy(&values, &inputs, COUNT * c->size);
            best[k] = fmin(best[k], nanoseconds(c->apply[k]) / COUNT);
            if (round == 0) results[k] = values;
        }
    }
    for (int k = 1; k < CONTESTANTS; k++) {
        for (int i = 0; i < COUNT; i++) {
            const double ours = value_at(c, &results[0], i), theirs = value_at(c, &results[k], i);
            if (!(fabs(ours - theirs) <= AGREEMENT * fmax(fabs(theirs), 1))) {
                fprintf(stderr, "%s gives %g, and peer %d gives %g\n", c->name, ours, k, theirs);
                exit(1);
            }
        }
    }
    printf("%-9s %8.4f %8.4f %8.4f %8.4f\n", c->name, best[0], best[1], best[2], best[3]);
}

int main(int argc, char **argv) {
    printf("%-9s %8s %8s %8s %8s\n", "ns", "coeffgen", "SLEEF", "libmvec", "glibc");
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        int is_selected = argc == 1;
        for (int k = 1; k < argc; k++) is_selected |= strcmp(argv[k], CASES[i].name) == 0;
        if (is_selected) measure(&CASES[i]);
    }
}
