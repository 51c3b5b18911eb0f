COEFFGEN ?= coeffgen
CFLAGS ?= -std=c99 -O2 -Wall -Wextra -Wconversion -pedantic

entropy: main.c entropy.h
	$(CC) $(CFLAGS) main.c -o $@

entropy.h:
	$(COEFFGEN) series "-x*log2(x) - (1-x)*log2(1-x)" --tolerance 1e-4 --type f32 --name entropy -o $@

clean:
	rm -f entropy entropy.h

.PHONY: clean
