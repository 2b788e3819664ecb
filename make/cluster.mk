BUF = go tool -modfile=tools/buf/go.mod buf
CLUSTER_TEST = go test -tags integration -count 1 -v -exec "$(CURDIR)/test/cluster/isolated.sh" ./test/cluster

.PHONY: proto test-cluster soak-cluster bench-cluster bench-scale

proto:
	$(BUF) format --write proto
	$(BUF) lint proto
	$(BUF) generate --template proto/buf.gen.yaml proto

test-cluster: build
	$(CLUSTER_TEST) -timeout 30m

# The benchmark's campaign on 32 processes, of which 8 are killed.
SOAK_RUNS ?= 20
SOAK_CHANNELS ?= 160
soak-cluster: build
	$(CLUSTER_TEST) -timeout 0 -run Soak -soak.runs $(SOAK_RUNS) -soak.channels $(SOAK_CHANNELS)

bench-cluster: build
	$(CLUSTER_TEST) -timeout 0 -run '^$$' -bench . -benchtime 1x

bench-scale:
	go test ./coordinator -timeout 0 -run '^$$' -bench Scale -benchtime 1x
