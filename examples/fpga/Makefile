COEFFGEN ?= coeffgen

test: bench
	vvp -N bench

bench: sine_rom.v bench.v quarter_sine.mem
	iverilog -Wall -o $@ sine_rom.v bench.v

# coeffgen leaves an unchanged file alone, so a stamp records that it has run.
quarter_sine.mem: tables.stamp ;
tables.stamp: coeffgen.toml
	$(COEFFGEN) build
	touch $@

clean:
	rm -f bench quarter_sine.mem quarter_sine.coe quarter_sine.mif tables.stamp

.PHONY: test clean

# If the file itself has been removed, its stamp must not count.
.PHONY: $(if $(wildcard quarter_sine.mem),,tables.stamp)
