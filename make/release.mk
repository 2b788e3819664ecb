# The last release, whose exported names must keep working.
RELEASE = 7dfd25e

.PHONY: golden apidiff

golden:
	go test ./test/golden -count 1 -update

apidiff:
	old=$$(mktemp -d) && trap 'rm -rf "$$old"' EXIT && \
		git archive $(RELEASE) | tar -x -C "$$old" && go run -C tools/apidiff . "$$old" "$(CURDIR)"
