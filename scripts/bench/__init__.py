"""Benchmarks of evofit beside its peers. Run them with `make bench`."""

import os

# Spare BLAS threads would spin on these small matrices, and inflate the peers' CPU time.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
