// Firmware for a Cortex-M0 that sounds an alarm above 60 degrees. The chip has no floating point and
// no division, so coeffgen generates the functions sine and celsius in fixed point, in tables.h.
#include <stdint.h>

#include "tables.h"

// These stand for the registers of your chip's analogue input and output.
static volatile uint16_t thermistor;
static volatile int16_t speaker;

// Returns the sine of a phase, in q15. A full period is 2^17, and sine covers its first quarter.
static int16_t wave(uint32_t phase) {
    const uint32_t offset = phase & 0x7fff;
    const int16_t height = sine((int16_t)(phase & 0x8000 ? 0x7fff - offset : offset));
    return phase & 0x10000 ? (int16_t)-height : height;
}

void reset(void) {
    for (uint32_t phase = 0;; phase += 1200) {
        // The temperature has 4 fraction bits, so one degree is 16.
        speaker = celsius(thermistor) > 60 * 16 ? wave(phase) : 0;
    }
}

extern char stack_top;

// The vector table gives the processor its stack pointer and its entry point.
__attribute__((section(".vectors"), used)) static const struct {
    char *stack;
    void (*reset)(void);
} vectors = {&stack_top, reset};
