COEFFGEN ?= coeffgen

integrate: tables.f90 main.f90
	gfortran -std=f2008 -Wall -Werror $^ -o $@

tables.f90: coeffgen.toml module.f90.tera
	$(COEFFGEN) build

clean:
	rm -f integrate tables.f90 tables.mod

.PHONY: clean
