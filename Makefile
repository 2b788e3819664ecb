# Go and make are all that `build`, `test` and `install` need.
export CGO_ENABLED = 0

PREFIX ?= $(HOME)/.local
GOLANGCI_LINT ?= go tool -modfile=tools/golangci-lint/go.mod golangci-lint

.PHONY: build test lint install clean

build:
	go build -o bin/evofit ./cmd/evofit

test:
	go test ./...

lint:
	$(GOLANGCI_LINT) run

install: build
	mkdir -p "$(DESTDIR)$(PREFIX)/bin"
	install -m 755 bin/evofit "$(DESTDIR)$(PREFIX)/bin/evofit"

clean:
	rm -rf bin dist

include $(wildcard make/*.mk)
