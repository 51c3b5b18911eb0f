/* Times x log x by a series that coeffgen generated, and then by libm. It prints the nanoseconds for
 * one value of each, and fails if their results differ by more than the proven bound. The benchmark
 * writes the two included files: f.h has the series, and float_type.h defines Float. */
#include <stdio.h>
#include <string.h>
#include <tgmath.h>
#include <time.h>

#include "f.h"
#include "float_type.h"

enum { COUNT = 4096, ROUNDS = 500 };
static Float inputs[COUNT], ours[COUNT], theirs[COUNT];

static void by_libm(Float *values, size_t count) {
    for (size_t i = 0; i < count; i++) values[i] *= log(values[i]);
}

static void measure(void (*volatile apply)(Float *, size_t), Float *values) {
    double nanoseconds = 0;
    for (int round = 0; round < ROUNDS; round++) {
        struct timespec start, end;
        memcpy(values, inputs, sizeof inputs);
        timespec_get(&start, TIME_UTC);
        apply(values, COUNT);
        timespec_get(&end, TIME_UTC);
        nanoseconds += 1e9 * (end.tv_sec - start.tv_sec) + (end.tv_nsec - start.tv_nsec);
    }
    printf("%f\n", nanoseconds / COUNT / ROUNDS);
}

int main(void) {
    for (int i = 0; i < COUNT; i++) inputs[i] = (Float)(i + 1) / COUNT;
    measure(f_slice, ours);
    measure(by_libm, theirs);
    for (int i = 0; i < COUNT; i++)
        if (fabs(ours[i] - theirs[i]) > F_MAX_ERROR) return 1;
}
