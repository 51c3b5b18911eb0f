COEFFGEN ?= coeffgen

paper.pdf: paper.tex tables.tex
	pdflatex -interaction=batchmode -halt-on-error paper
	pdflatex -interaction=batchmode -halt-on-error paper

tables.tex: coeffgen.toml
	$(COEFFGEN) build

clean:
	rm -f paper.pdf paper.aux paper.log tables.tex

.PHONY: clean
