// Checks each generated function at the arguments in NAME.arguments, and against the pairs of an
// argument and its value in NAME.known. It prints a line that starts with "wrong" for the first few
// faults of a function, and then its name, a hash of its results, and its worst error.

typedef long double real;
#define K(constant) constant##L
#define REAL_EPSILON LDBL_EPSILON
#include "cases.h"

// The slice form is given this many values at once, so that each of its loops gets some.
enum { BATCH = 149, MAX_REPORTS = 3 };

// The known values have eight digits.
static const real KNOWN_UNCERTAINTY = 5e-8L;

static int reports;

static void report(const struct function_case *c, const char *rule, double x, double y) {
    if (rule && reports++ < MAX_REPORTS) {
        printf("wrong %s (%s) at %.17g: %.17g, and the reference is %.20Lg\n", c->name, rule, x, y,
               c->reference(clamped(c, x)));
    }
}

static FILE *open_data(const struct function_case *c, const char *extension) {
    char path[100];
    snprintf(path, sizeof path, "%s.%s", c->name, extension);
    return fopen(path, "rb");
}

static void call_slice(const struct function_case *c, const double *x, double *y, size_t count) {
    float narrow[BATCH];
    if (c->f32) {
        for (size_t i = 0; i < count; i++) narrow[i] = (float)x[i];
        c->f32_slice(narrow, count);
        for (size_t i = 0; i < count; i++) y[i] = narrow[i];
    } else {
        memcpy(y, x, count * sizeof *x);
        c->f64_slice(y, count);
    }
}

static void check(const struct function_case *c) {
    double x[BATCH], from_slice[BATCH], error, worst = 0;
    uint64_t hash = 0, bits;
    reports = 0;
    report(c, c->bound <= c->tolerance ? NULL : "tolerance", 0, c->bound);

    FILE *file = open_data(c, "arguments");
    for (size_t count; (count = fread(x, sizeof *x, BATCH, file)) > 0;) {
        call_slice(c, x, from_slice, count);
        for (size_t i = 0; i < count; i++) {
            const double y = call(c, x[i]);
            report(c, broken_rule(c, x[i], y, &error), x[i], y);
            worst = fmax(worst, error);
            report(c, is_symmetric(c, y, call(c, -x[i])) ? NULL : "symmetry", x[i], y);
            // A compiler may fuse other operations in the slice form than in the function.
            if (memcmp(&y, &from_slice[i], sizeof y) != 0) {
                report(c, broken_rule(c, x[i], from_slice[i], &error), x[i], from_slice[i]);
            }
            memcpy(&bits, &y, sizeof y);
            hash = hash * 31 + (isnan(y) ? 1 : bits ^ bits >> 32);
        }
    }
    fclose(file);

    file = open_data(c, "known");
    while (fread(x, sizeof *x, 2, file) == 2) {
        const double y = call(c, x[0]);
        report(c, error_of(c, y, x[1], KNOWN_UNCERTAINTY) <= c->bound ? NULL : "known value", x[0], y);
    }
    fclose(file);
    printf("%s %llu %g %g\n", c->name, (unsigned long long)hash, worst, c->bound);
}

int main(void) {
    for (size_t i = 0; CASES[i]; i++) check(CASES[i]);
    return 0;
}
