.PHONY: calibrate

# Coverage of the errors on synthetic replicas. CALIBRATE takes flags and families, as in
# `make calibrate CALIBRATE='-replicas 100 tower'`.
calibrate:
	go run ./scripts/calibrate $(CALIBRATE)
