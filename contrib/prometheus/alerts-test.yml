# promtool test rules contrib/prometheus/alerts-test.yml
rule_files: [alerts.yml]

tests:
  - name: A healthy daemon raises nothing, and a failing one raises every alert
    interval: 1m
    input_series:
      - { series: 'up{job="fmtlint", instance="a"}', values: 1x20 0x20 }
      - { series: 'fmtlint_files{instance="a", format="fsa", verdict="valid"}', values: 9x41 }
      - { series: 'fmtlint_files{instance="a", format="fsa", verdict="error"}', values: 0x20 2x20 }
      - { series: 'fmtlint_ready{instance="a"}', values: 1x41 }
      - { series: 'fmtlint_stalled{instance="a"}', values: 0x20 1x20 }
      - { series: 'fmtlint_unmounted_volumes{instance="a"}', values: 0x20 1x20 }
      - { series: 'fmtlint_state_failing{instance="a"}', values: 0x20 1x20 }
      - { series: 'fmtlint_command_failures_total{instance="a"}', values: 3x20 4+1x20 }
      - { series: 'fmtlint_pending_files{instance="a"}', values: 5x20 20000x20 }
    promql_expr_test:
      - expr: ALERTS
        eval_time: 20m
        exp_samples: []
      - expr: count(ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples: [{ labels: "{}", value: 7 }]
