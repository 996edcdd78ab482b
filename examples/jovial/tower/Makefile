# A program in JOVIAL, FORTRAN and GMAP that shares one COMPOOL region, built with the separate tools.
# The run starts in the first deck. pool.obj is the region's BLOCK DATA module, which holds its presets.

SHELL = bash
.SHELLFLAGS = -o pipefail -c
.DELETE_ON_ERROR:
.PHONY: run names clean

DECKS = tower.obj admit.obj report.obj highest.obj pool.obj

run: tower.mod
	fe-load $<

names: pool.cmp
	fe-dump $<

tower.mod: $(DECKS)
	fe-link $^ --map tower.map -o $@

pool.cmp pool.obj &: pool.jov
	fe-jovial $< --compool pool.cmp | fe-asm -o pool.obj

%.obj: %.jov pool.cmp
	fe-jovial -O --compool pool.cmp $< | fe-asm -o $@

%.obj: %.f
	fe-fortran $< | fe-asm -o $@

%.obj: %.gmap
	fe-asm $< -o $@

clean:
	rm -f $(DECKS) pool.cmp tower.mod tower.map
