/* x log x by a generated series and by libm. The benchmark writes the two included files. */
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
    clock_t start = clock();
    for (int round = 0; round < ROUNDS; round++) apply(memcpy(values, inputs, sizeof inputs), COUNT);
    printf("%f\n", 1e9 * (clock() - start) / CLOCKS_PER_SEC / COUNT / ROUNDS);
}

int main(void) {
    for (int i = 0; i < COUNT; i++) inputs[i] = (Float)(i + 1) / COUNT;
    measure(f_slice, ours);
    measure(by_libm, theirs);
    for (int i = 0; i < COUNT; i++)
        if (fabs(ours[i] - theirs[i]) > F_MAX_ERROR) return 1;
}
