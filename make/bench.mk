.PHONY: bench

# `make bench BENCH="jobs refit"` runs those sections alone; BENCH=--help lists them.
bench: build
	venv=$$(scripts/python-env.sh) && "$$venv/bin/python" -m scripts.bench $(BENCH)
