.PHONY: bench-spectrum

# `make bench-spectrum BENCH="paper peer"` runs those sections alone; BENCH=--help lists them.
bench-spectrum: build
	venv=$$(scripts/python-env.sh) && "$$venv/bin/python" -m scripts.bench_spectrum $(BENCH)
