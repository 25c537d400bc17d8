# Neither hook filters on `types: [binary]`: a Tioga file begins as text, and pre-commit takes it for text.
# The closing `--` keeps a file name with a leading dash from being read as a flag.
# They always run, since pre-commit lists no deleted file, and deleting a companion can break its dependants.

- id: fmtlint
  name: fmtlint
  description: Validate staged flex tables, Vespa FSA, Plotnik PTKQ, XPAT and Tioga files. Builds from source.
  language: rust
  entry: fmtlint check --staged --from-pre-commit --quiet
  args: ["--"]
  always_run: true
  require_serial: true
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: 3.2.0

- id: fmtlint-system
  name: fmtlint
  description: Validate staged flex tables, Vespa FSA, Plotnik PTKQ, XPAT and Tioga files, with the fmtlint on PATH.
  language: system
  entry: fmtlint check --staged --from-pre-commit --quiet
  args: ["--"]
  always_run: true
  require_serial: true
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: 3.2.0
