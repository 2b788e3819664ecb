.PHONY: generate-kernels

generate-kernels:
	go run -C tools/avo . -pkg simd -out ../../fit/internal/simd/kernels_amd64.s -stubs ../../fit/internal/simd/kernels_amd64.go
	go run ./tools/neon fit/internal/simd/kernels_arm64.s
