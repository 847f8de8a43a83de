version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - durationcheck
    - errorlint
    - nilnesserr
    - nolintlint
    - rowserrcheck
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    errorlint:
      # io.EOF and our own sentinels are compared directly in hot loops.
      comparison: false
    nolintlint:
      require-explanation: true
      require-specific: true
    staticcheck:
      # Messages may begin with a name such as "PubMed" (ST1005); QF checks are matters of taste.
      checks: [all, -ST1005, -ST1020, -ST1021, -ST1022, -QF*]
  exclusions:
    presets:
      - std-error-handling
    paths:
      - node_modules

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

run:
  allow-parallel-runners: true
