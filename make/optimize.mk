.PHONY: bench-optimizers

bench-optimizers: ## Rerun the quantum-field paper's tables for docs/optimizers.md
	go run ./fit/optimize/internal/tables
