# promtool test rules prometheus/alerts_test.yml
rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - series: 'up{job="coldshift", instance="a"}'
        values: 1 1 0x10
    alert_rule_test:
      - {alertname: ColdshiftDown, eval_time: 3m}
      - alertname: ColdshiftDown
        eval_time: 5m
        exp_alerts:
          - exp_labels: {job: coldshift, instance: a, severity: critical}
            exp_annotations:
              summary: "a does not answer. Check that the plant's own controls run it."

  - interval: 1m
    input_series:
      - series: 'coldshift_cycling{job="coldshift", instance="a"}'
        values: 1 1 0x10
    alert_rule_test:
      - {alertname: ColdshiftNotCycling, eval_time: 2m}
      - alertname: ColdshiftNotCycling
        eval_time: 4m
        exp_alerts:
          - exp_labels: {job: coldshift, instance: a, severity: critical}
            exp_annotations:
              summary: "a answers, but completes no cycle."

  - interval: 1m
    input_series:
      - series: 'coldshift_mode{job="coldshift", instance="a", mode="control"}'
        values: 1 0x40
      - series: 'coldshift_info{job="coldshift", instance="a", run="live"}'
        values: 1x41
      - series: 'coldshift_mode{job="coldshift", instance="b", mode="control"}'
        values: 0x41
      - series: 'coldshift_info{job="coldshift", instance="b", run="shadow"}'
        values: 1x41
    alert_rule_test:
      - {alertname: ColdshiftNotInControl, eval_time: 30m}
      - alertname: ColdshiftNotInControl
        eval_time: 32m
        exp_alerts:
          - exp_labels: {job: coldshift, instance: a, severity: warning, mode: control}
            exp_annotations:
              summary: "a has left the plant to its own controls for 30 minutes."

  - interval: 1m
    input_series:
      - series: 'coldshift_link_up{job="coldshift", instance="a", device="plc"}'
        values: 1 0 1 0x10
      - series: 'coldshift_alarm{job="coldshift", instance="a", kind="link", subject="plc"}'
        values: _ 1 stale 1x10
      - series: 'coldshift_link_up{job="coldshift", instance="a", device="out of service"}'
        values: 0x13
    alert_rule_test:
      - {alertname: ColdshiftLinkLost, eval_time: 4m}
      - alertname: ColdshiftLinkLost
        eval_time: 6m
        exp_alerts:
          - exp_labels: {job: coldshift, instance: a, severity: warning, device: plc}
            exp_annotations:
              summary: "a cannot reach plc."

  - interval: 1m
    input_series:
      - series: 'coldshift_machine_fault{job="coldshift", instance="a", machine="C2", fault="tripped"}'
        values: 0 0 1 1
      - series: 'coldshift_machine_fault{job="coldshift", instance="a", machine="C3", fault="local"}'
        values: 1x3
    alert_rule_test:
      - {alertname: ColdshiftMachineFault, eval_time: 1m}
      - alertname: ColdshiftMachineFault
        eval_time: 2m
        exp_alerts:
          - exp_labels: {job: coldshift, instance: a, severity: critical, machine: C2, fault: tripped}
            exp_annotations:
              summary: "C2 at a has a fault: tripped."

  - interval: 1m
    input_series:
      - series: 'coldshift_alarm{job="coldshift", instance="a", kind="too_warm", subject="temperature[2]"}'
        values: _x5 1x20
      - series: 'coldshift_alarm{job="coldshift", instance="a", kind="too_cold", subject="Ice cream"}'
        values: _x5 1x20
    alert_rule_test:
      - {alertname: ColdshiftTooWarm, eval_time: 4m}
      - {alertname: ColdshiftAlarm, eval_time: 20m}
      - alertname: ColdshiftTooWarm
        eval_time: 6m
        exp_alerts:
          - exp_labels: {job: coldshift, instance: a, severity: critical, kind: too_warm, subject: "temperature[2]"}
            exp_annotations:
              summary: "temperature[2] at a is above its warm limit."
      - alertname: ColdshiftTooCold
        eval_time: 6m
        exp_alerts:
          - exp_labels: {job: coldshift, instance: a, severity: critical, kind: too_cold, subject: Ice cream}
            exp_annotations:
              summary: "Ice cream at a is below its cold limit."

  - interval: 1m
    input_series:
      - series: 'coldshift_start_time_seconds{job="coldshift", instance="a"}'
        values: 0 0 120 120 stale 240 240 360 360
      - series: 'coldshift_start_time_seconds{job="coldshift", instance="restarted once"}'
        values: 0 0 120x6
    alert_rule_test:
      - {alertname: ColdshiftRestarting, eval_time: 6m}
      - alertname: ColdshiftRestarting
        eval_time: 8m
        exp_alerts:
          - exp_labels: {job: coldshift, instance: a, severity: critical}
            exp_annotations:
              summary: "a keeps restarting. Read its log."

  - interval: 1m
    input_series:
      - series: 'coldshift_suction_pascals{job="coldshift", instance="a"}'
        values: 300000x9 230000x9
      - series: 'coldshift_suction_low_limit_pascals{job="coldshift", instance="a"}'
        values: 239000x19
    alert_rule_test:
      - {alertname: ColdshiftSuctionLow, eval_time: 12m}
      - alertname: ColdshiftSuctionLow
        eval_time: 16m
        exp_alerts:
          - exp_labels: {job: coldshift, instance: a, severity: warning}
            exp_annotations:
              summary: "Suction pressure at a is below its low limit."

  - interval: 1m
    input_series:
      - series: 'coldshift_alarm{job="coldshift", instance="a", kind="frozen", subject="temperature"}'
        values: 1x20
      - series: 'coldshift_alarm{job="coldshift", instance="a", kind="link", subject="plc"}'
        values: 1x20
    alert_rule_test:
      - {alertname: ColdshiftAlarm, eval_time: 9m}
      - alertname: ColdshiftAlarm
        eval_time: 11m
        exp_alerts:
          - exp_labels: {job: coldshift, instance: a, severity: warning, kind: frozen, subject: temperature}
            exp_annotations:
              summary: "a has an alarm: frozen temperature"
