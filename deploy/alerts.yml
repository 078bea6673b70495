# Prometheus rules, for a job named pricedesk. The limits are the desk's own: see docs/monitoring.md.
groups:
  - name: pricedesk
    rules:
      - alert: DeskDown
        expr: up{job="pricedesk"} == 0 or absent(up{job="pricedesk"}) or pricedesk_check_ok{check="database"} == 0
        for: 2m
        labels: {severity: page}
        annotations: {summary: The desk or its database does not answer.}

      - alert: RecordDamaged
        expr: pricedesk_verification_ok == 0
        labels: {severity: page}
        annotations: {summary: The last verification found faults. Run `pricedesk verify`.}

      - alert: ReportLate
        expr: pricedesk_late_reports > 0
        labels: {severity: page}
        annotations: {summary: "{{ $labels.methodology }} is past its deadline, and is not out."}

      - alert: PricesHeldUp
        expr: pricedesk_check_ok{check=~"beat|worker|days|checkpoint|folder"} == 0
        for: 2m
        labels: {severity: page}
        annotations: {summary: "The check '{{ $labels.check }}' fails. Run `pricedesk status`."}

      - alert: UpkeepBehind
        expr: pricedesk_check_ok{check=~"reports|mail|backtests|audits|verification|backup"} == 0
        for: 15m
        labels: {severity: ticket}
        annotations: {summary: "The check '{{ $labels.check }}' fails. Run `pricedesk status`."}

      - alert: FolderFilling
        expr: predict_linear(pricedesk_folder_free_bytes[1d], 7 * 86400) < 0
        for: 6h
        labels: {severity: ticket}
        annotations: {summary: "At this rate the desk's disk is full within a week."}
