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
    - forbidigo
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
        linters: [depguard, forbidigo]
      # Only the packages that make results must round alike everywhere. tools/unfuse has the same list.
      - path-except: ^(fit/|genome/|island/[^/]*$|internal/(derive|format|job|repro|snr|synth)/|internal/report/((chart|notation)/)?[^/]*$)
        linters: [forbidigo]
      # No fit uses Descent or the quadrature of linear.go.
      - path: ^fit/optimize/(internal/|descent\.go|linear\.go)
        linters: [forbidigo]
  settings:
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^(math\.(Exp|Exp2|Expm1|Log|Log2|Log10|Log1p|Pow|Cbrt|Hypot|(Sin|Cos|Tan|Asin|Acos|Atan)h?|Sincos|Atan2|Erf.*|Gamma|Lgamma|[JY][01n])|cmplx\..*)$
          msg: its last bits depend on the processor; use internal/repro
        - pattern: ^rand\.(Rand\.)?(NormFloat64|ExpFloat64|NewZipf)$
          msg: its tails depend on the processor; use repro.Normal or repro.Exponential
        - pattern: ^floats\.(Sum.*|Dot|Norm|Distance|AddScaled.*|Prod|Span|Log.*|NearestIdxForSpan)$
          msg: its rounding depends on the processor; use internal/repro or simd
        - pattern: ^mat\.(Dot|Inner|Norm|Sum|Det|LogDet|Cond|Eigen.*|.*SVD|.*Cholesky|LU|QR|LQ)$
          msg: its rounding depends on the processor; use internal/repro/linalg or simd
        - pattern: ^mat\.\w+\.(Mul|MulVec|MulTri|Product|Solve.*|Inverse.*|Exp|Pow.*|Norm|Outer|.*Rank(One|Two|K)|SymOuterK|AddScaledVec)$
          msg: its rounding depends on the processor; use internal/repro/linalg or simd
        - pattern: ^(blas64\.(Dot|Nrm2|Asum|Axpy|Rot.*|Ger|S[yp]r.*|..(mv|sv|mm|sm))|lapack64\..*)$
          msg: its rounding depends on the processor; use internal/repro/linalg or simd
        - pattern: .*
          pkg: ^gonum\.org/v1/gonum/(stat|mathext|interp|integrate|optimize|dsp|cmplxs|diff|num)
          msg: its rounding depends on the processor; use internal/repro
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
    # Imports point downwards only. The rules run from the bottom up, and each lists what its files
    # may take from this module. A path stands for all below it, unless it ends in $.
    depguard:
      rules:
        bottom:
          <<: &layer
            list-mode: lax
            deny: [{pkg: github.com/evofit/evofit, desc: imports point downwards only}]
          files:
            - "${base-path}/genome/**"
            - "${base-path}/internal/stream/**"
            - "${base-path}/internal/snr/**"
            - "${base-path}/internal/printable/**"
            - "${base-path}/internal/launch/**"
            - "${base-path}/fit/sample/**"
            - "${base-path}/fit/optimize/*.go"
            - "${base-path}/fit/internal/simd/**"
            - "${base-path}/fit/internal/notes/**"
            - "${base-path}/proto/**"
            - "${base-path}/internal/repro/**"
            - "${base-path}/internal/lazy/**"
          allow: [&repro github.com/evofit/evofit/internal/repro, &lazy github.com/evofit/evofit/internal/lazy]
        kernels:
          <<: *layer
          files: ["${base-path}/fit/internal/whiten/**", "${base-path}/fit/internal/nnls/**"]
          allow:
            - *repro
            - &simd github.com/evofit/evofit/fit/internal/simd
        spec:
          <<: *layer
          files: ["${base-path}/fit/spec/**"]
          allow:
            - *repro
            - &fit-sample github.com/evofit/evofit/fit/sample
        series:
          <<: *layer
          files: ["${base-path}/fit/internal/series/**"]
          allow:
            - *repro
            - &fit-spec github.com/evofit/evofit/fit/spec
            - *fit-sample
            - &snr github.com/evofit/evofit/internal/snr
            - *simd
            - &notes github.com/evofit/evofit/fit/internal/notes
            - &names github.com/evofit/evofit/internal/pattern
        noise:
          <<: *layer
          files: ["${base-path}/fit/internal/noise/**"]
          allow:
            - *repro
            - *fit-spec
            - *simd
            - &whiten github.com/evofit/evofit/fit/internal/whiten
            - &series github.com/evofit/evofit/fit/internal/series
        posterior:
          <<: *layer
          files: ["${base-path}/fit/internal/posterior/**"]
          allow: [*repro, *simd]
        model:
          <<: *layer
          files: ["${base-path}/fit/internal/model/**"]
          allow:
            - *repro
            - *fit-spec
            - *fit-sample
            - &genome github.com/evofit/evofit/genome
            - *simd
            - *series
            - &posterior github.com/evofit/evofit/fit/internal/posterior
        gevp:
          <<: *layer
          files: ["${base-path}/fit/internal/gevp/**"]
          allow: [*repro, *fit-spec, *fit-sample, *simd, *notes, *series, github.com/evofit/evofit/fit/internal/model, github.com/evofit/evofit/internal/stream]
        lsq:
          <<: *layer
          files: ["${base-path}/fit/internal/lsq/**"]
          allow:
            - *repro
            - *fit-spec
            - *fit-sample
            - *genome
            - *simd
            - *whiten
            - *series
            - &noise github.com/evofit/evofit/fit/internal/noise
            - &model github.com/evofit/evofit/fit/internal/model
        score:
          <<: *layer
          files: ["${base-path}/fit/internal/score/**"]
          allow:
            - *repro
            - *fit-spec
            - *fit-sample
            - *genome
            - *simd
            - *series
            - *model
            - &lsq github.com/evofit/evofit/fit/internal/lsq
        ladder:
          <<: *layer
          files: ["${base-path}/fit/internal/ladder/**"]
          allow:
            - *repro
            - *fit-spec
            - *fit-sample
            - *genome
            - *simd
            - *series
            - *model
            - *lsq
            - &score github.com/evofit/evofit/fit/internal/score
        survey:
          <<: *layer
          files: ["${base-path}/fit/internal/survey/**"]
          allow:
            - *repro
            - *fit-spec
            - *fit-sample
            - *genome
            - *simd
            - *snr
            - *whiten
            - *notes
            - *series
            - *noise
            - *model
            - *lsq
            - *score
            - &ladder github.com/evofit/evofit/fit/internal/ladder
        spread:
          <<: *layer
          files: ["${base-path}/fit/internal/spread/**"]
          allow: [*repro, *genome, *model]
        forms:
          <<: *layer
          files: ["${base-path}/fit/internal/forms/**"]
          allow: [*repro, *fit-spec, *fit-sample, *genome, *simd, *series, *model, *lsq, *score, *ladder]
        resample:
          <<: *layer
          files: ["${base-path}/fit/internal/resample/**"]
          allow:
            - *repro
            - *fit-spec
            - *fit-sample
            - *genome
            - *simd
            - &stream github.com/evofit/evofit/internal/stream
            - *series
            - *noise
            - *model
            - *lsq
            - *score
            - &spread github.com/evofit/evofit/fit/internal/spread
            - &forms github.com/evofit/evofit/fit/internal/forms
        lanczos:
          <<: *layer
          files: ["${base-path}/fit/internal/lanczos/**"]
          allow: [*repro, *simd, *stream, *series, *spread]
        threepoint:
          <<: *layer
          files: ["${base-path}/fit/internal/threepoint/**"]
          allow: [*repro, *fit-spec, *fit-sample, *simd, *notes, *whiten, *series, *noise, *posterior, *lsq, *names]
        dense:
          <<: *layer
          files: ["${base-path}/fit/internal/dense/**"]
          allow:
            - *repro
            - *fit-spec
            - *genome
            - *simd
            - *stream
            - *posterior
            - *model
            - *lsq
            - *spread
            - *forms
            - github.com/evofit/evofit/fit/internal/resample
            - github.com/evofit/evofit/fit/internal/threepoint
        fit:
          <<: *layer
          files:
            - "${base-path}/fit/*.go"
            - "${base-path}/fit/internal/**"
            - "!${base-path}/fit/internal/fittest/**"
          allow:
            - *repro
            - *fit-spec
            - *fit-sample
            - &fit-parts github.com/evofit/evofit/fit/internal/
            - *genome
            - *stream
            - *snr
            - *names
        fittest:
          <<: *layer
          files: ["${base-path}/fit/internal/fittest/**"]
          allow:
            - *repro
            - *fit-spec
            - *fit-parts
            - *genome
            - &synth github.com/evofit/evofit/internal/synth
        spectral:
          <<: *layer
          files: ["${base-path}/fit/spectral/**", "${base-path}/fit/optimize/internal/**"]
          allow:
            - *repro
            - &fit github.com/evofit/evofit/fit
            - *genome
            - *stream
        island:
          <<: *layer
          files: ["${base-path}/island/*.go"]
          allow: [*repro, *fit, *genome, *stream]
        synth:
          <<: *layer
          files: ["${base-path}/internal/synth/**"]
          allow: [*repro, *fit-sample, *stream, *synth]
        derive:
          <<: *layer
          files: ["${base-path}/internal/derive/**"]
          allow:
            - *repro
            - *fit
            - *stream
            - *names
            - github.com/evofit/evofit/internal/format/numeral
            - github.com/evofit/evofit/internal/job/suggest
        calibrate:
          <<: *layer
          files:
            - "${base-path}/internal/calibrate/**"
            - "${base-path}/island/internal/**"
            - "${base-path}/scripts/**"
          allow:
            - *repro
            - *fit
            - *genome
            - &island-only github.com/evofit/evofit/island$
            - *stream
            - *synth
            - &format github.com/evofit/evofit/internal/format
            - &calibrate github.com/evofit/evofit/internal/calibrate
            - &derive github.com/evofit/evofit/internal/derive
        mesh:
          <<: *layer
          files: ["${base-path}/internal/mesh/**", "${base-path}/internal/checkpoint/**"]
          allow:
            - *lazy
            - &proto github.com/evofit/evofit/proto
            - &checkpoint-parts github.com/evofit/evofit/internal/checkpoint/
        wire:
          <<: *layer
          files: ["${base-path}/internal/wire/**"]
          allow: [*repro, *proto, *fit, *genome, *island-only]
        node:
          <<: *layer
          files: ["${base-path}/island/node/**"]
          allow:
            - *proto
            - *fit
            - *genome
            - *island-only
            - *stream
            - &mesh github.com/evofit/evofit/internal/mesh
            - &wire github.com/evofit/evofit/internal/wire
        coordinator:
          <<: *layer
          files: ["${base-path}/coordinator/**"]
          allow:
            - *proto
            - *fit
            - *genome
            - &island github.com/evofit/evofit/island
            - *stream
            - *mesh
            - *wire
            - &checkpoint github.com/evofit/evofit/internal/checkpoint
            - &coordinator-parts github.com/evofit/evofit/coordinator/
        format-parts:
          <<: *layer
          files: ["${base-path}/internal/format/*/**"]
          allow:
            - *lazy
            - *repro
            - *fit-sample
            - &printable github.com/evofit/evofit/internal/printable
            - &format-parts github.com/evofit/evofit/internal/format/
        # Decoders guess nothing, so they may not reach the interpreter or its evidence.
        format-decoders:
          <<: *layer
          files:
            - "${base-path}/internal/format/numeral/**"
            - "${base-path}/internal/format/raw/**"
            - "${base-path}/internal/format/textfile/**"
            - "${base-path}/internal/format/npy/**"
            - "${base-path}/internal/format/hdf5/**"
            - "${base-path}/internal/format/matlab/**"
            - "${base-path}/internal/format/jsonfile/**"
            - "${base-path}/internal/format/lab/**"
          allow:
            - *lazy
            - *repro
            - *printable
            - &numeral github.com/evofit/evofit/internal/format/numeral
            - github.com/evofit/evofit/internal/format/raw
            - github.com/evofit/evofit/internal/format/role
            - github.com/evofit/evofit/internal/format/textfile
            - github.com/evofit/evofit/internal/format/hdf5
        format:
          <<: *layer
          files: ["${base-path}/internal/format/**"]
          allow:
            - *lazy
            - *repro
            - *fit-sample
            - &fit-spectral github.com/evofit/evofit/fit/spectral
            - *printable
            - *format-parts
        report-parts:
          <<: *layer
          files:
            - "${base-path}/internal/report/*/**"
            - "!${base-path}/internal/report/chart/**"
            - "!${base-path}/internal/report/notation/**"
          allow:
            - *lazy
            - *printable
            - &checkpoint-disk github.com/evofit/evofit/internal/checkpoint/disk
            - &report-parts github.com/evofit/evofit/internal/report/
        report-content:
          <<: *layer
          files: ["${base-path}/internal/report/chart/**", "${base-path}/internal/report/notation/**"]
          allow: [*repro, *fit, *numeral, *report-parts]
        report:
          <<: *layer
          files: ["${base-path}/internal/report/**"]
          allow: [*lazy, *repro, *fit, *genome, *printable, *checkpoint-disk, *numeral, *derive, *report-parts]
        job-tools:
          <<: *layer
          files:
            - "${base-path}/internal/job/parallel/**"
            - "${base-path}/internal/pattern/**"
            - "${base-path}/internal/job/suggest/**"
            - "${base-path}/internal/job/tomlfile/**"
          allow: [*lazy, *printable]
        job-data:
          <<: *layer
          files: ["${base-path}/internal/job/cache/**", "${base-path}/internal/job/inspect/**", "${base-path}/internal/job/resampled/**"]
          allow:
            - *lazy
            - *repro
            - *fit-sample
            - *snr
            - *printable
            - *format
            - &job-parallel github.com/evofit/evofit/internal/job/parallel
            - &job-suggest github.com/evofit/evofit/internal/job/suggest
        job:
          <<: *layer
          files: ["${base-path}/internal/job/**"]
          allow:
            - *lazy
            - *repro
            - *fit
            - *island-only
            - &coordinator github.com/evofit/evofit/coordinator
            - *snr
            - *printable
            - *format
            - github.com/evofit/evofit/internal/pattern
            - *derive
            - &job-parts github.com/evofit/evofit/internal/job/
        library:
          <<: *layer
          files: ["${base-path}/*.go"]
          allow:
            - *fit
            - *island-only
            - *format
            - &job github.com/evofit/evofit/internal/job
        cmd:
          <<: *layer
          files: ["${base-path}/cmd/**"]
          allow:
            - *repro
            - *fit
            - *island
            - *coordinator
            - *checkpoint
            - *mesh
            - &launch github.com/evofit/evofit/internal/launch
            - *printable
            - *synth
            - *format
            - *job
            - *derive
            - &report github.com/evofit/evofit/internal/report
        pure:
          files:
            - "${base-path}/fit/*.go"
            - "${base-path}/fit/internal/**"
            - "${base-path}/fit/sample/**"
            - "${base-path}/fit/spec/**"
            - "${base-path}/genome/**"
            - "${base-path}/island/*.go"
          deny:
            - pkg: net
              desc: results depend on data, settings and seed alone
            - pkg: time
              desc: results depend on data, settings and seed alone
