// Firmware for a Cortex-M0 that sounds an alarm above 60 degrees. The chip has no floating point and
// no division, so coeffgen generates the functions sine and celsius in fixed point, in tables.h.
#include <stdint.h>

#include "tables.h"

// These stand for the registers of your chip's analogue input and output.
static volatile uint16_t thermistor;
static volatile int16_t speaker;

// The phase wraps once in each period. This step gives 440 Hz at 48,000 samples a second.
#define PHASE_STEP ((uint32_t)((440ull << 32) / 48000))

void reset(void) {
    for (uint32_t phase = 0;; phase += PHASE_STEP) {
        // The temperature has 4 fraction bits, so one degree is 16.
        speaker = celsius(thermistor) > 60 * 16 ? sine(phase) : 0;
    }
}

extern char stack_top;

// The vector table gives the processor its stack pointer and its entry point.
__attribute__((section(".vectors"), used)) static const struct {
    char *stack;
    void (*reset)(void);
} vectors = {&stack_top, reset};
