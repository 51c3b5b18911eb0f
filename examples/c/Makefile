COEFFGEN ?= coeffgen
CFLAGS ?= -std=c99 -O2 -Wall -Wextra -Wconversion -pedantic

entropy: main.c entropy.h
	$(CC) $(CFLAGS) main.c -o $@

# coeffgen leaves an unchanged file alone, so a stamp records that it has run.
entropy.h: entropy.stamp ;
entropy.stamp: Makefile
	$(COEFFGEN) series "-x*log2(x) - (1-x)*log2(1-x)" --tolerance 1e-4 --type f32 --name entropy -o entropy.h
	touch $@

clean:
	rm -f entropy entropy.h entropy.stamp

.PHONY: clean

# If the file itself has been removed, its stamp must not count.
.PHONY: $(if $(wildcard entropy.h),,entropy.stamp)
