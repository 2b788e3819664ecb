.PHONY: bench-optimizers bench-search

# The tables of docs/optimizers.md.
bench-optimizers:
	go run ./fit/optimize/internal/tables

# The tables of docs/search.md. ARGS=-h lists the ways to make it shorter.
bench-search:
	go run ./island/internal/bench $(ARGS)
