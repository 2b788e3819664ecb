version: "2"

run:
  build-tags: [integration]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable: [gofmt]

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - gocheckcompilerdirectives
    - intrange
    - nolintlint
    - revive
    - unconvert
    - usetesting
  exclusions:
    presets: [std-error-handling]
    rules:
      # A test may take its data from any layer.
      - path: _test\.go$
        linters: [depguard]
  settings:
    staticcheck:
      checks: [all, -QF*, -ST1000, -ST1003, -ST1016, -ST1020, -ST1021, -ST1022]
    revive:
      rules:
        - name: context-as-argument
        - name: error-return
        - name: exported
          arguments: [disable-stuttering-check, disable-checks-on-methods]
        - name: indent-error-flow
        - name: package-comments
        - name: receiver-naming
        - name: unreachable-code
    # Imports point downwards only. Each rule lists what its layer may take from this module.
    depguard:
      rules:
        coordinator:
          list-mode: lax
          files: ["**/coordinator/**"]
          deny: &upwards
            - pkg: github.com/evofit/evofit
              desc: imports point downwards only
          allow:
            - github.com/evofit/evofit/coordinator
            - github.com/evofit/evofit/internal/checkpoint
            - github.com/evofit/evofit/internal/mesh
            - github.com/evofit/evofit/internal/wire
            - github.com/evofit/evofit/island
            - github.com/evofit/evofit/fit
            - github.com/evofit/evofit/genome
            - github.com/evofit/evofit/internal/stream
            - github.com/evofit/evofit/proto
        node:
          list-mode: lax
          files: ["**/island/node/**", "**/internal/checkpoint/**", "**/internal/mesh/**", "**/internal/wire/**"]
          deny: *upwards
          allow:
            - github.com/evofit/evofit/internal/checkpoint
            - github.com/evofit/evofit/internal/mesh
            - github.com/evofit/evofit/internal/wire
            - github.com/evofit/evofit/island$
            - github.com/evofit/evofit/fit
            - github.com/evofit/evofit/genome
            - github.com/evofit/evofit/internal/stream
            - github.com/evofit/evofit/proto
        island:
          list-mode: lax
          files: ["**/island/*.go"]
          deny: *upwards
          allow:
            - github.com/evofit/evofit/island/internal
            - github.com/evofit/evofit/fit
            - github.com/evofit/evofit/genome
            - github.com/evofit/evofit/internal/stream
        spectral-and-optimize:
          list-mode: lax
          files: ["**/fit/spectral/**", "**/fit/optimize/**"]
          deny: *upwards
          allow:
            - github.com/evofit/evofit/fit
            - github.com/evofit/evofit/genome
            - github.com/evofit/evofit/internal/stream
        fit:
          list-mode: lax
          files: ["**/fit/*.go", "**/fit/sample/**", "**/fit/internal/**"]
          deny: *upwards
          allow:
            - github.com/evofit/evofit/fit/sample
            - github.com/evofit/evofit/fit/internal
            - github.com/evofit/evofit/genome
            - github.com/evofit/evofit/internal/stream
        bottom:
          list-mode: lax
          files: ["**/genome/**", "**/internal/stream/**", "**/proto/**"]
          deny: *upwards
          allow:
            - github.com/evofit/evofit/proto
        pure:
          files: ["**/fit/*.go", "**/fit/sample/**", "**/genome/**", "**/island/*.go"]
          deny:
            - pkg: net
              desc: results depend on data, settings and seed alone
            - pkg: time
              desc: results depend on data, settings and seed alone
