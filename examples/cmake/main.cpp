// Integrates -log(x) cos(x) over [0, 1]. CMake has coeffgen generate tables.h, which holds a Gauss
// rule for the weight -log(x), so only cos(x) is evaluated here.
#include <cmath>
#include <cstdio>

#include "tables.h"

int main() {
    double sum = 0;
    for (int i = 0; i < RULE_LEN; i++) sum += rule_weights[i] * std::cos(rule_nodes[i]);
    std::printf("%.15f\n", sum);
}
