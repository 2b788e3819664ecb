# `make dist` leaves an archive and a wheel for each of PLATFORMS in dist/. The wheels need pip.
PLATFORMS ?= linux-amd64 linux-arm64 darwin-amd64 darwin-arm64
PYTHON ?= python3

.PHONY: dist

dist:
	rm -rf dist
	@set -e; for platform in $(PLATFORMS); do \
		export GOOS=$${platform%-*} GOARCH=$${platform#*-}; \
		name=evofit-$$platform; \
		scripts/release-build.sh dist/$$name; \
		cp -R README.md LICENSE docs dist/$$name; \
		tar -czf dist/$$name.tar.gz -C dist $$name; \
		rm -r dist/$$name; \
		$(PYTHON) -m pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir dist .; \
	done
	@ls dist
