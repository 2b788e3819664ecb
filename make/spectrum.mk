.PHONY: bench-spectrum calibrate-spectrum

# `make bench-spectrum BENCH="paper peer"` runs those sections alone; BENCH=--help lists them.
bench-spectrum: build
	venv=$$(scripts/python-env.sh) && "$$venv/bin/python" -m scripts.bench_spectrum $(BENCH)

# Coverage of the bounds, and false peaks. CALIBRATE takes flags and shapes, as in
# `make calibrate-spectrum CALIBRATE='--seeds 50 box'`.
calibrate-spectrum: build
	venv=$$(scripts/python-env.sh) && "$$venv/bin/python" -m scripts.calibrate_spectrum $(CALIBRATE)
