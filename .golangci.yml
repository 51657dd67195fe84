version: "2"

run:
  timeout: 20m
  allow-serial-runners: true

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocheckcompilerdirectives
    - makezero
    - misspell
    - nilnesserr
    - nolintlint
    - reassign
    - revive
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    errcheck:
      # A command has nowhere to report that it could not print.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    nolintlint:
      require-explanation: true
      require-specific: true
    # Imports point down only. From the top:
    #   cli, controllers > domain > southbound > publish > convert > engine > optimize > pathcomp >
    #   admission > ted > routing, shadowprice > ledger, prealloc, maxflow > search > network
    #   domain, importer > discovery > convert, linkstate; controllers > bgpls > linkstate
    #   controllers > demand > southbound, publish, convert > measure
    #   importer, sim/scenario > table > textfile
    # Nothing from engine down knows Kubernetes. Tests may reach up for fixtures.
    depguard:
      rules:
        no-kubernetes:
          files:
            - "**/internal/network/**"
            - "**/internal/search/**"
            - "**/internal/maxflow/**"
            - "**/internal/split/**"
            - "**/internal/prealloc/**"
            - "**/internal/ledger/**"
            - "**/internal/shadowprice/**"
            - "**/internal/routing/**"
            - "**/internal/ted/**"
            - "**/internal/admission/**"
            - "**/internal/pathcomp/**"
            - "**/internal/optimize/**"
            - "**/internal/engine/**"
            - "**/internal/pcep/**"
            - "**/internal/linkstate/**"
            - "**/internal/bgpls/*.go"
            - "**/internal/bgpls/wire/**"
            - "**/internal/measure/**"
            - "!$test"
          deny:
            - {pkg: k8s.io, desc: the engine and all below it are plain Go}
            - {pkg: sigs.k8s.io, desc: the engine and all below it are plain Go}
            - {pkg: github.com/trunkline-te/trunkline/api, desc: internal/convert converts API objects}
        api:
          files: ["**/api/v1alpha1/**", "!$test"]
          deny:
            - {pkg: github.com/trunkline-te/trunkline/, desc: other projects import the API alone}
            - {pkg: sigs.k8s.io/controller-runtime, desc: other projects import the API alone}
        network:
          files: ["**/internal/network/**", "!$test"]
          list-mode: lax
          deny: &upwards
            - {pkg: github.com/trunkline-te/trunkline/internal/, desc: imports point down only}
            - {pkg: github.com/trunkline-te/trunkline/controllers, desc: imports point down only}
          allow:
            - github.com/trunkline-te/trunkline/internal/network
        search:
          files: ["**/internal/search/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/network
        maxflow:
          files: ["**/internal/maxflow/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/network
        split:
          files: ["**/internal/split/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/maxflow
            - github.com/trunkline-te/trunkline/internal/network
            - github.com/trunkline-te/trunkline/internal/search
        prealloc:
          files: ["**/internal/prealloc/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/network
            - github.com/trunkline-te/trunkline/internal/search
        ledger:
          files: ["**/internal/ledger/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/network
        shadowprice:
          files: ["**/internal/shadowprice/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/network
            - github.com/trunkline-te/trunkline/internal/prealloc
            - github.com/trunkline-te/trunkline/internal/search
        routing:
          files: ["**/internal/routing/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/maxflow
            - github.com/trunkline-te/trunkline/internal/network
            - github.com/trunkline-te/trunkline/internal/search
        ted:
          files: ["**/internal/ted/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/network
            - github.com/trunkline-te/trunkline/internal/prealloc
            - github.com/trunkline-te/trunkline/internal/routing
        admission:
          files: ["**/internal/admission/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/ledger
            - github.com/trunkline-te/trunkline/internal/network
            - github.com/trunkline-te/trunkline/internal/prealloc
            - github.com/trunkline-te/trunkline/internal/routing
            - github.com/trunkline-te/trunkline/internal/shadowprice
            - github.com/trunkline-te/trunkline/internal/ted
        pathcomp:
          files: ["**/internal/pathcomp/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/admission
            - github.com/trunkline-te/trunkline/internal/ledger
            - github.com/trunkline-te/trunkline/internal/network
            - github.com/trunkline-te/trunkline/internal/routing
            - github.com/trunkline-te/trunkline/internal/search
            - github.com/trunkline-te/trunkline/internal/split
            - github.com/trunkline-te/trunkline/internal/ted
        optimize:
          files: ["**/internal/optimize/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/network
            - github.com/trunkline-te/trunkline/internal/pathcomp
            - github.com/trunkline-te/trunkline/internal/prealloc
            - github.com/trunkline-te/trunkline/internal/search
        engine:
          files: ["**/internal/engine/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/admission
            - github.com/trunkline-te/trunkline/internal/ledger
            - github.com/trunkline-te/trunkline/internal/network
            - github.com/trunkline-te/trunkline/internal/optimize
            - github.com/trunkline-te/trunkline/internal/pathcomp
            - github.com/trunkline-te/trunkline/internal/routing
            - github.com/trunkline-te/trunkline/internal/search
            - github.com/trunkline-te/trunkline/internal/ted
        convert:
          files: ["**/internal/convert/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/engine
            - github.com/trunkline-te/trunkline/internal/measure
            - github.com/trunkline-te/trunkline/internal/network
            - github.com/trunkline-te/trunkline/internal/pathcomp
            - github.com/trunkline-te/trunkline/internal/prealloc
            - github.com/trunkline-te/trunkline/internal/routing
            - github.com/trunkline-te/trunkline/internal/search
            - github.com/trunkline-te/trunkline/internal/ted
        publish:
          files: ["**/internal/publish/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/convert
            - github.com/trunkline-te/trunkline/internal/engine
            - github.com/trunkline-te/trunkline/internal/network
            - github.com/trunkline-te/trunkline/internal/pathcomp
        southbound:
          files: ["**/internal/southbound/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/convert
            - github.com/trunkline-te/trunkline/internal/engine
            - github.com/trunkline-te/trunkline/internal/network
            - github.com/trunkline-te/trunkline/internal/pathcomp
            - github.com/trunkline-te/trunkline/internal/pcep
            - github.com/trunkline-te/trunkline/internal/publish
            - github.com/trunkline-te/trunkline/internal/search
        linkstate:
          files: ["**/internal/linkstate/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/linkstate
        bgpls:
          files: ["**/internal/bgpls/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/bgpls
            - github.com/trunkline-te/trunkline/internal/linkstate
            - github.com/trunkline-te/trunkline/internal/tcpmd5
        discovery:
          files: ["**/internal/discovery/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/convert
            - github.com/trunkline-te/trunkline/internal/linkstate
        domain:
          files: ["**/internal/domain/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/admission
            - github.com/trunkline-te/trunkline/internal/convert
            - github.com/trunkline-te/trunkline/internal/discovery
            - github.com/trunkline-te/trunkline/internal/engine
            - github.com/trunkline-te/trunkline/internal/manifest
            - github.com/trunkline-te/trunkline/internal/network
            - github.com/trunkline-te/trunkline/internal/optimize
            - github.com/trunkline-te/trunkline/internal/pathcomp
            - github.com/trunkline-te/trunkline/internal/pcep
            - github.com/trunkline-te/trunkline/internal/search
            - github.com/trunkline-te/trunkline/internal/southbound
            - github.com/trunkline-te/trunkline/internal/ted
        measure:
          files: ["**/internal/measure/**", "!$test"]
          list-mode: lax
          deny: *upwards
        demand:
          files: ["**/internal/demand/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/convert
            - github.com/trunkline-te/trunkline/internal/engine
            - github.com/trunkline-te/trunkline/internal/measure
            - github.com/trunkline-te/trunkline/internal/network
            - github.com/trunkline-te/trunkline/internal/pcep
            - github.com/trunkline-te/trunkline/internal/publish
            - github.com/trunkline-te/trunkline/internal/southbound
        manifest:
          files: ["**/internal/manifest/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/convert
            - github.com/trunkline-te/trunkline/internal/manifest
            - github.com/trunkline-te/trunkline/internal/textfile
        pcep:
          files: ["**/internal/pcep/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/pcep
            - github.com/trunkline-te/trunkline/internal/tcpmd5
        table:
          files: ["**/internal/table/**", "!$test"]
          list-mode: lax
          deny: *upwards
          allow:
            - github.com/trunkline-te/trunkline/internal/textfile
            - github.com/trunkline-te/trunkline/internal/table
            - github.com/trunkline-te/trunkline/internal/lazyregexp
        judge:
          files: ["**/test/simulation/judge/**", "!$test"]
          list-mode: strict
          allow: [$gostd, k8s.io/apimachinery, github.com/trunkline-te/trunkline/api/v1alpha1]
        lab-guest:
          files: ["**/internal/lab/guest/**", "!$test"]
          list-mode: strict
          allow: [$gostd, golang.org/x/sys/unix]
        report:
          files: ["**/internal/report/**", "!$test"]
          deny:
            - {pkg: github.com/trunkline-te/trunkline/internal/ui, desc: imports point down only}
        ui:
          files: ["**/internal/ui/**", "!$test"]
          deny:
            - {pkg: github.com/trunkline-te/trunkline/internal/cli, desc: imports point down only}
            - {pkg: github.com/trunkline-te/trunkline/controllers, desc: the map only reads}
        controllers:
          files: ["**/controllers/**", "!$test"]
          deny:
            - {pkg: github.com/trunkline-te/trunkline/internal/cli, desc: imports point down only}
  exclusions:
    generated: strict

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/trunkline-te/trunkline]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
