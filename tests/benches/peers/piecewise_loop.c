/* Times a piecewise function that coeffgen generated against the C library, on random arguments.
 *
 * It prints the nanoseconds for one value in a loop of calls, in the slice form, and by the library,
 * and fails if the results disagree. The benchmark writes the two included files: f.h has the
 * function, and case.h defines Float, the interval from START to END, and the library's PEER(x). */
#include <math.h>
#include <stdio.h>
#include <time.h>

#include "case.h"
#include "f.h"

enum { COUNT = 4096, ROUNDS = 200 };
static Float ours[COUNT], sliced[COUNT], theirs[COUNT];

static void one_by_one(Float *values, size_t count) {
    for (size_t i = 0; i < count; i++) values[i] = f(values[i]);
}

static void by_libm(Float *values, size_t count) {
    for (size_t i = 0; i < count; i++) values[i] = PEER(values[i]);
}

/* Prints the time of the fastest round, since other processes can only slow a round down. The
 * arguments come from a linear congruential generator, and are the same in every call. */
static void measure(void (*volatile apply)(Float *, size_t), Float *values) {
    double fastest = INFINITY;
    unsigned long long state = 1;
    for (int round = 0; round < ROUNDS; round++) {
        struct timespec start, end;
        for (int i = 0; i < COUNT; i++) {
            state = state * 6364136223846793005u + 1442695040888963407u;
            values[i] = (Float)(START + (END - START) * ldexp((double)(state >> 11), -53));
        }
        timespec_get(&start, TIME_UTC);
        apply(values, COUNT);
        timespec_get(&end, TIME_UTC);
        fastest = fmin(fastest, 1e9 * (end.tv_sec - start.tv_sec) + (end.tv_nsec - start.tv_nsec));
    }
    printf("%f\n", fastest / COUNT);
}

int main(void) {
    measure(one_by_one, ours);
    measure(f_slice, sliced);
    measure(by_libm, theirs);
    /* The library's own result may be off by a few units in the last place. */
    const double allowed = F_MAX_ERROR + (sizeof(Float) == 4 ? 2e-7 : 4e-16);
    for (int i = 0; i < COUNT; i++)
        if (fabs(ours[i] - theirs[i]) > allowed || fabs(sliced[i] - theirs[i]) > allowed) return 1;
}
