.PHONY: calibrate

# Coverage of the errors on synthetic replicas. CALIBRATE takes flags and families, as in
# `make calibrate CALIBRATE='-replicas 100 tower'`. Those of three-point functions are nucleon, nucleon-two,
# charges, transition and anharmonic-current; textbook gives the usual methods on the nucleon, and derived
# the quantities of --derive and --dispersion.
calibrate:
	go run ./scripts/calibrate $(CALIBRATE)
