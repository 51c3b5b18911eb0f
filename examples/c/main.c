// Prints the entropy of a biased coin, without using libm. The Makefile has coeffgen generate
// entropy.h, which defines the function entropy and its proven error bound.
#include <stdio.h>

#include "entropy.h"

int main(void) {
    for (int quarters = 0; quarters <= 4; quarters++) {
        const float p = (float)quarters / 4;
        printf("H(%.2f) = %.4f +- %.4f\n", p, entropy(p), ENTROPY_MAX_ERROR);
    }
    return 0;
}
