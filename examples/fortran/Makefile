COEFFGEN ?= coeffgen

integrate: tables.f90 main.f90
	gfortran -std=f2008 -Wall -Werror $^ -o $@

# coeffgen leaves an unchanged file alone, so a stamp records that it has run.
tables.f90: tables.stamp ;
tables.stamp: coeffgen.toml module.f90.tera
	$(COEFFGEN) build
	touch $@

clean:
	rm -f integrate tables.f90 tables.mod tables.stamp

.PHONY: clean

# If the file itself has been removed, its stamp must not count.
.PHONY: $(if $(wildcard tables.f90),,tables.stamp)
