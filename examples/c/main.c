// The entropy of a coin, with no libm.
#include <stdio.h>

#include "entropy.h"

int main(void) {
    for (int quarters = 0; quarters <= 4; quarters++) {
        const float p = (float)quarters / 4;
        printf("H(%.2f) = %.4f +- %.4f\n", p, entropy(p), ENTROPY_MAX_ERROR);
    }
    return 0;
}
