COEFFGEN ?= coeffgen
CROSS ?= arm-none-eabi-
CFLAGS = -mcpu=cortex-m0 -mthumb -std=c99 -Os -ffreestanding -Wall -Wextra -Wconversion -Werror

firmware.elf: main.c tables.h firmware.ld
	$(CROSS)gcc $(CFLAGS) -nostdlib -T firmware.ld main.c -lgcc -o $@
	$(CROSS)size $@

# coeffgen leaves an unchanged file alone, so a stamp records that it has run.
tables.h: tables.stamp ;
tables.stamp: coeffgen.toml
	$(COEFFGEN) build
	touch $@

clean:
	rm -f firmware.elf tables.h tables.stamp

.PHONY: clean

# If the file itself has been removed, its stamp must not count.
.PHONY: $(if $(wildcard tables.h),,tables.stamp)
