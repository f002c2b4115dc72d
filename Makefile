# Labs need root. Everything is built as the caller, and only run through sudo.
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)
comma := ,
GO_TEST := go test -p 1 $(if $(SUDO),-exec 'sudo --preserve-env=CI$(comma)RAPID_SEED')
LINT_VERSION := v2.15.0
FUZZ_TIME := 30s

export CGO_ENABLED := 0
# Property tests draw the same cases each time. Another seed draws others.
export RAPID_SEED ?= 1

.PHONY: build demo test lint fuzz accuracy bench bpf clean

build:
	go build -trimpath -o ccnemu ./cmd/ccnemu

demo: build
	$(SUDO) ./ccnemu run internal/cli/starter.yaml

# One package at a time, so that nothing disturbs the kernel tests.
test:
	$(GO_TEST) -count 1 ./...

lint: bin/golangci-lint-$(LINT_VERSION)/golangci-lint
	$< run ./...
	cd examples/extension && $(CURDIR)/$< run ./...

bin/golangci-lint-$(LINT_VERSION)/golangci-lint:
	GOBIN=$(CURDIR)/$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

fuzz:
	go test ./topo -run - -fuzz FuzzParse -fuzztime $(FUZZ_TIME)
	go test ./topo -run - -fuzz FuzzQuantity -fuzztime $(FUZZ_TIME)
	go test ./topo -run - -fuzz FuzzForeign -fuzztime $(FUZZ_TIME)
	go test ./topo -run - -fuzz FuzzCCNPLParts -fuzztime $(FUZZ_TIME)
	go test ./topo -run - -fuzz FuzzTrace -fuzztime $(FUZZ_TIME)
	go test ./experiments/sweep -run - -fuzz FuzzSplitValues -fuzztime $(FUZZ_TIME)
	go test ./nodes/internal/wire -run - -fuzz FuzzParse -fuzztime $(FUZZ_TIME)
	go test ./nodes/internal/forwarder -run - -fuzz FuzzForwarder -fuzztime $(FUZZ_TIME)

# The figures of docs/accuracy.md. The verdict's rows repeat their runs themselves.
accuracy:
	$(GO_TEST) ./cmd/ccnemu -run - -timeout 1h -bench Accuracy -benchtime 3x
	$(GO_TEST) ./cmd/ccnemu -run - -timeout 1h -bench Verdict -benchtime 1x

# The figures of docs/performance.md. Rows whose baseline is missing are skipped.
bench: build
	$(GO_TEST) ./cmd/ccnemu -run - -timeout 1h -bench Speed -benchtime 3x -built '$(CURDIR)' -ndnd '$(NDND)' -udpload '$(UDPLOAD)'
	$(GO_TEST) ./nodes/internal/forwarder ./experiments ./topo -run - -bench 'Speed|Model|ReadingTime' -benchtime 5x

# Needs clang, llvm-strip and libbpf's headers.
bpf:
	MULTIARCH=$$(uname -m)-linux-gnu go generate ./bpf

clean:
	rm -rf ccnemu bin
