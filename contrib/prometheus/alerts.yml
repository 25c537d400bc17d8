# Alert rules for `fmtlint watch --listen 9464`, scraped by a job named "fmtlint".
groups:
  - name: fmtlint
    rules:
      - alert: FmtlintDamagedFiles
        expr: sum by (instance, format) (fmtlint_files{verdict="error"}) > 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "{{ $value }} files of the format {{ $labels.format }} have errors. `fmtlint status` lists them."

      - alert: FmtlintDown
        expr: up{job="fmtlint"} == 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: The daemon does not answer, so no file is being checked.

      - alert: FmtlintStalled
        expr: fmtlint_stalled == 1
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: Verdicts have stopped. /healthz says why.

      - alert: FmtlintVolumeUnmounted
        expr: fmtlint_unmounted_volumes > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: A volume that held watched files is not mounted.

      - alert: FmtlintStateNotSaved
        expr: fmtlint_state_failing == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The state cannot be saved, so a restart would lose history. The disk may be full.

      - alert: FmtlintAlertCommandFails
        expr: increase(fmtlint_command_failures_total[15m]) > 0
        labels:
          severity: warning
        annotations:
          summary: The on_change command has failed. The log says how.

      - alert: FmtlintFallingBehind
        expr: fmtlint_pending_files > 10000 and fmtlint_ready == 1
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: Files change faster than they are checked.
