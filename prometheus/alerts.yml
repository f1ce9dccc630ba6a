# Example alert rules. They take the scrape job to be named "coldshift". See docs/how-to/monitoring.md.
groups:
  - name: coldshift
    rules:
      - alert: ColdshiftDown
        expr: up{job="coldshift"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer. Check that the plant's own controls run it."

      - alert: ColdshiftNotCycling
        expr: coldshift_cycling == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} answers, but completes no cycle."

      # systemd restarts a hung agent too soon for either rule above.
      - alert: ColdshiftRestarting
        expr: changes(coldshift_start_time_seconds[30m]) >= 3
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} keeps restarting. Read its log."

      - alert: ColdshiftNotInControl
        expr: >
          coldshift_mode{mode="control"} == 0 and on (job, instance) coldshift_info{run="live"}
          unless on (job, instance) coldshift_trial_turn{turn="sequencer"} == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has left the plant to its own controls for 30 minutes."

      # The agent has no alarm for a device that serves only machines out of service.
      - alert: ColdshiftLinkLost
        expr: >
          coldshift_link_up == 0 and on (job, instance, device)
          label_replace(coldshift_alarm{kind="link"}, "device", "$1", "subject", "(.*)")
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot reach {{ $labels.device }}."

      - alert: ColdshiftMachineFault
        expr: coldshift_machine_fault{fault!="local"} == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.machine }} at {{ $labels.instance }} has a fault: {{ $labels.fault }}."

      # The agent judges each room's sensor, and has already waited for alarm_after.
      - alert: ColdshiftTooWarm
        expr: coldshift_alarm{kind="too_warm"}
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.subject }} at {{ $labels.instance }} is above its warm limit."

      - alert: ColdshiftTooCold
        expr: coldshift_alarm{kind="too_cold"}
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.subject }} at {{ $labels.instance }} is below its cold limit."

      - alert: ColdshiftSuctionLow
        expr: coldshift_suction_pascals < coldshift_suction_low_limit_pascals
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Suction pressure at {{ $labels.instance }} is below its low limit."

      # Every alarm that no rule above stands for.
      - alert: ColdshiftAlarm
        expr: coldshift_alarm{kind!~"link|tripped|no_start|no_stop|stuck|dropped|too_warm|too_cold"}
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has an alarm: {{ $labels.kind }} {{ $labels.subject }}"
