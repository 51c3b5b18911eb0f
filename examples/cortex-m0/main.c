// An alarm that sounds above 60 degrees, on a Cortex-M0: no floating point, and no division.
#include <stdint.h>

#include "tables.h"

// Stand-ins for your chip's converters.
static volatile uint16_t thermistor;
static volatile int16_t speaker;

// A whole turn is 2^17. The table has its first quarter.
static int16_t wave(uint32_t phase) {
    const uint32_t place = phase & 0x7fff;
    const int16_t height = sine((int16_t)(phase & 0x8000 ? 0x7fff - place : place));
    return phase & 0x10000 ? (int16_t)-height : height;
}

void reset(void) {
    for (uint32_t phase = 0;; phase += 1200) {
        speaker = celsius(thermistor) > 60 * 16 ? wave(phase) : 0;
    }
}

extern char stack_top;

__attribute__((section(".vectors"), used)) static const struct {
    char *stack;
    void (*reset)(void);
} vectors = {&stack_top, reset};
