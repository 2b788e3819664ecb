"""Benchmarks of evofit beside its peers. Run them with `make bench`."""

import os

# Spare BLAS threads would spin on these small matrices, and inflate the peers' CPU time.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
# These would keep OpenBLAS from choosing the best kernels for the processor.
for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(name, None)
