COEFFGEN ?= coeffgen

paper.pdf: paper.tex tables.tex
	pdflatex -interaction=batchmode -halt-on-error paper
	pdflatex -interaction=batchmode -halt-on-error paper

# coeffgen leaves an unchanged file alone, so a stamp records that it has run.
tables.tex: tables.stamp ;
tables.stamp: coeffgen.toml
	$(COEFFGEN) build
	touch $@

clean:
	rm -f paper.pdf paper.aux paper.log tables.tex tables.stamp

.PHONY: clean

# If the file itself has been removed, its stamp must not count.
.PHONY: $(if $(wildcard tables.tex),,tables.stamp)
