package simd

// Level names the kernels in use: "go", "avx2" or "avx512".
func Level() string { return "go" }
