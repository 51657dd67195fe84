# Everything here needs Go, make and bash. Tools are built from the modules
# pinned under hack/, and cached by version in ~/.cache/trunkline.

SHELL := bash
.SHELLFLAGS := -euo pipefail -c
export CGO_ENABLED ?= 0

# What test and lint cover, and further flags for go test.
PACKAGES ?= ./...
TESTFLAGS ?=

.PHONY: help
help: ## List the targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "  %-16s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

.PHONY: build
build: ## Build bin/trunkline
	@[[ -e bin/trunkline ]] || echo "Compiling trunkline (a few minutes if Go's cache is empty)" >&2
	go build -o bin/trunkline ./cmd/trunkline

.PHONY: test
test: ## Run all tests, those on a real API server included
	@assets=$$(hack/assets.sh); \
	echo "Compiling and running the tests (a few minutes if Go's cache is empty)" >&2; \
	KUBEBUILDER_ASSETS=$$assets go test -timeout 30m $(TESTFLAGS) $(PACKAGES)

.PHONY: test-race
test-race: ## The short tests and their controllers under the race detector (needs a C compiler)
	$(MAKE) test CGO_ENABLED=1 TESTFLAGS="-race -short $(TESTFLAGS)"

# The oldest supported Kubernetes. The chart's kubeVersion and docs/how-to/install.md state it too.
KUBERNETES ?= 1.30.3
OLDEST_PACKAGES ?= ./internal/localcluster ./test/compat ./test/e2e

.PHONY: test-oldest
test-oldest: ## Test on Kubernetes 1.30.3, which micromamba installs once in ~/.cache/trunkline; KUBERNETES and OLDEST_PACKAGES choose
	@assets=$$(hack/conda-assets.sh $(KUBERNETES)); \
	KUBEBUILDER_ASSETS=$$assets go test -count=1 -timeout 30m $(TESTFLAGS) $(OLDEST_PACKAGES)

.PHONY: record-release
record-release: ## Record in test/compat what the tag or commit RELEASE does, for later builds to be tested against
	@assets=$$(hack/assets.sh); KUBEBUILDER_ASSETS=$$assets hack/record-release.sh $(RELEASE)

TRUNKLINE_BROWSER ?= chromium

.PHONY: test-browser test-report
test-browser: ## Test the live map and the report in headless Chromium; TRUNKLINE_BROWSER names another binary
	@assets=$$(hack/assets.sh); \
	KUBEBUILDER_ASSETS=$$assets TRUNKLINE_BROWSER="$(TRUNKLINE_BROWSER)" go test -count=1 $(TESTFLAGS) ./test/browser
test-report: test-browser

.PHONY: bench-ui
bench-ui: ## Time the live map with 1,000 nodes and 50,000 LSPs
	$(MAKE) test-browser TESTFLAGS="-run XXX -bench LargeNetwork -benchtime 1x -timeout 30m"

.PHONY: check-types
check-types: ## Check the types of the map's scripts with TypeScript, which micromamba installs once
	hack/typecheck.sh

TRUNKLINE_PROMTOOL ?= promtool

.PHONY: test-alerts
test-alerts: ## Test the alert rules and the dashboard's queries with Prometheus's promtool
	TRUNKLINE_PROMTOOL="$(TRUNKLINE_PROMTOOL)" go test -count=1 $(TESTFLAGS) ./test/alerts

TRUNKLINE_PROMETHEUS ?= prometheus

.PHONY: test-prometheus
test-prometheus: ## Test measured traffic against a real Prometheus; needs prometheus and promtool
	@assets=$$(hack/assets.sh); \
	KUBEBUILDER_ASSETS=$$assets TRUNKLINE_PROMETHEUS="$(TRUNKLINE_PROMETHEUS)" TRUNKLINE_PROMTOOL="$(TRUNKLINE_PROMTOOL)" \
	go test -count=1 $(TESTFLAGS) ./test/prometheus

.PHONY: test-interop
test-interop: ## Test PCEP against FRR and tshark; needs root, frr, tshark and iproute2
	@assets=$$(hack/assets.sh); \
	echo "Running the routers (about two minutes)" >&2; \
	KUBEBUILDER_ASSETS=$$assets TRUNKLINE_INTEROP=1 go test -count=1 -timeout 15m -parallel 16 -v $(TESTFLAGS) ./test/interop

# The lab runs in a new network namespace, which leads nowhere. So all that it needs is fetched and built first.
.PHONY: lab-parts
lab-parts: build
	go build -ldflags=-w -o bin/lab-init ./hack/lab/init

.PHONY: lab
lab: lab-parts ## Run five routers that forward packets, until Ctrl-C; needs root, frr, qemu-system-x86 and iproute2
	go build -ldflags=-w -o bin/lab ./hack/lab
	@assets=$$(hack/assets.sh); kernel=$$(hack/lab-kernel.sh); \
	KUBEBUILDER_ASSETS=$$assets TRUNKLINE_LAB_KERNEL=$$kernel exec unshare --net bin/lab up -- $(CONTROLLERFLAGS)

.PHONY: test-lab
test-lab: lab-parts ## Test that packets follow the bound paths in the lab; needs the same, and prometheus
	@assets=$$(hack/assets.sh); kernel=$$(hack/lab-kernel.sh); \
	KUBEBUILDER_ASSETS=$$assets TRUNKLINE_LAB_KERNEL=$$kernel go test -exec 'unshare --net' -count=1 -timeout 30m -v $(TESTFLAGS) ./test/lab

SEED ?= 1

.PHONY: chaos
chaos: ## Run 10,000 operations and over 200 faults against two controllers; SEED picks them
	@assets=$$(hack/assets.sh); \
	echo "Running the chaos test (five minutes or more)" >&2; \
	KUBEBUILDER_ASSETS=$$assets go test -count=1 -timeout 1h -v -run '^TestChaos$$' $(TESTFLAGS) ./test/chaos -chaos.long -chaos.seed $(SEED); \
	KUBEBUILDER_ASSETS=$$assets go test -count=1 -v -run '^TestAnOptimizationSurvivesItsLeader$$' ./test/e2e -lsps 2000

OPERATIONS ?= 1000000

.PHONY: test-simulation replay-simulation test-simulation-faults
test-simulation: ## Run the controller in a deterministic simulation, from SEED on, for a million OPERATIONS (about 40 minutes)
	go test -count=1 -timeout 0 -v -run '^TestSimulation$$' ./test/simulation -simulation.seed $(SEED) -simulation.operations $(OPERATIONS)

replay-simulation: ## Run one SEED of the simulation again, and write all that happens to bin/simulation.trace
	@mkdir -p bin
	go test -count=1 -v -run '^TestSimulation$$' ./test/simulation -simulation.seed $(SEED) -simulation.operations 1 -simulation.trace "$(CURDIR)/bin/simulation.trace"

test-simulation-faults: ## Plant faults in the controller, and see that the simulation catches each
	go test -count=1 -timeout 30m -v -run '^TestPlantedFaultsAreCaught$$' ./test/simulation -simulation.plant

.PHONY: lint
lint: ## Run go build, go vet and golangci-lint
	go build ./...
	go vet $(PACKAGES)
	lint=$$(hack/tool.sh golangci-lint); "$$lint" run $(PACKAGES)

.PHONY: fmt
fmt: ## Format the Go source
	lint=$$(hack/tool.sh golangci-lint); "$$lint" fmt $(PACKAGES)

.PHONY: generate
generate: ## Regenerate Go code: the algorithm enum and deep copies
	go generate ./...
	gen=$$(hack/tool.sh controller-gen); "$$gen" object paths=./api/...

.PHONY: manifests
manifests: ## Regenerate the CRDs, the ClusterRole, the install manifest, the chart's copies, and the manual's fields and flags
	gen=$$(hack/tool.sh controller-gen); \
	"$$gen" crd:allowDangerousTypes=true paths=./api/... output:crd:dir=config/crd/bases; \
	"$$gen" rbac:roleName=trunkline-controller paths=./controllers/... output:rbac:dir=config/rbac
	hack/deploy.sh
	go run -ldflags='-s -w' ./hack/reference

.PHONY: check-generated
check-generated: ## Fail if generate or manifests changes a file
	@MAKE="$(MAKE)" hack/check-generated.sh

.PHONY: check-tidy
check-tidy: ## Fail if go.mod or go.sum is untidy
	go mod tidy -diff

.PHONY: assets
assets: ## Build etcd, kube-apiserver and kubectl if needed, and print their folder
	@hack/assets.sh

.PHONY: assets-oldest
assets-oldest: ## The same for Kubernetes 1.30.3, from conda-forge; set KUBEBUILDER_ASSETS to the folder to run any test on it
	@hack/conda-assets.sh $(KUBERNETES)

PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
DISTFLAGS ?= -trimpath
IMAGE ?= trunkline:dev

.PHONY: dist
dist: ## Build release archives and their checksums in dist/; PLATFORMS and VERSION choose
	go run ./hack/dist -version "$(VERSION)" -flags "$(DISTFLAGS)" $(PLATFORMS)

.PHONY: check-dist
check-dist: ## Import and plan outside the checkout, with a release binary and one from go install
	$(MAKE) dist PLATFORMS="$$(go env GOOS)/$$(go env GOARCH)" VERSION="$(VERSION)"
	hack/dist-check.sh "$(VERSION)"

IMAGE_PLATFORMS ?= linux/amd64 linux/arm64
DOCKER ?= docker
IMAGE_TOOL = go run -C hack/image . -root "$(CURDIR)" -version "$(VERSION)"
BUILD_IMAGE = $(IMAGE_TOOL) -flags "$(DISTFLAGS)" -name "$(IMAGE)" -output "$(CURDIR)/bin/image.tar"

.PHONY: image
image: ## Build the container image as bin/image.tar, and load it into Docker if that runs; IMAGE names it
	$(BUILD_IMAGE) $(IMAGE_PLATFORMS)
	@if $(DOCKER) info >/dev/null 2>&1; then $(DOCKER) load --input bin/image.tar; fi

.PHONY: push-image
push-image: ## Build the container image, and push it to IMAGE
	$(BUILD_IMAGE) -push $(IMAGE_PLATFORMS)

.PHONY: test-image
test-image: ## Test the image's builder, on a small program in place of the controller
	go test -C hack/image -count=1 $(TESTFLAGS) .

.PHONY: test-flux
test-flux: ## Apply deploy/flux to a real API server, with Flux's own library
	@assets=$$(hack/assets.sh); KUBEBUILDER_ASSETS=$$assets go test -C test/flux -count=1 -timeout 30m $(TESTFLAGS) .

# The version of the node and of its control plane.
NODE_KUBERNETES ?= 1.34.3

# What is under bin/node is copied to the node. Without DISTFLAGS, the packages that make build compiled serve here too.
.PHONY: node-parts
node-parts:
	$(IMAGE_TOOL) -flags "" -name trunkline:v1 -output "$(CURDIR)/bin/node/images/trunkline.tar" linux/amd64
	$(IMAGE_TOOL) -flags "" -name pause:v1 -output "$(CURDIR)/bin/node/images/pause.tar" -program ./test/cluster/pause linux/amd64
	go build -C hack/policies -buildvcs=false -ldflags='-s -w' -o "$(CURDIR)/bin/node/usr/bin/kube-network-policies" sigs.k8s.io/kube-network-policies/cmd

.PHONY: test-cluster
test-cluster: node-parts ## Run the image as Pods from the chart, on a virtual machine; needs what the lab does, and micromamba
	@assets=$$(hack/conda-assets.sh $(NODE_KUBERNETES)); helm=$$(hack/conda-helm.sh); \
	kernel=$$(hack/lab-kernel.sh); node=$$(hack/node-disk.sh "$$assets"); \
	KUBEBUILDER_ASSETS=$$assets TRUNKLINE_HELM=$$helm TRUNKLINE_LAB_KERNEL=$$kernel TRUNKLINE_NODE=$$node \
	go test -exec 'unshare --net' -count=1 -timeout 1h -v $(TESTFLAGS) ./test/cluster

.PHONY: demo
demo: build ## Bind the samples on a local cluster, fail a link, and clean up
	@go build -o bin/demo ./hack/demo
	@exec bin/demo

.PHONY: dev
dev: build ## Run a local cluster with the controller and the samples until Ctrl-C
	@go build -o bin/demo ./hack/demo
	@exec bin/demo -stay

.PHONY: bench
bench: ## Measure speed beside the yardsticks; ROWS="minhop bind" picks rows
	@assets=$$(hack/assets.sh); KUBEBUILDER_ASSETS=$$assets go run ./hack/bench $(ROWS)

.PHONY: reproduce
reproduce: ## Rerun the papers' experiments, or those in ONLY, and rewrite docs/papers.md
	go test ./internal/routing -run '^TestMDWCRASixNodeExample$$'
	go run ./hack/reproduce $(ONLY)

.PHONY: compare
compare: ## Set the Priced admission beside the papers' best schemes; needs TRUNKLINE_DATA
	go run ./hack/compare $(COMPAREFLAGS)
