BUF = go tool -modfile=tools/buf/go.mod buf

.PHONY: proto

proto:
	$(BUF) format --write proto
	$(BUF) lint proto
	$(BUF) generate --template proto/buf.gen.yaml proto
