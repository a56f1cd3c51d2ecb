# `dvc repro` and `ferrylab run` call the same tasks, so either picks up where the other left off.
# Outputs persist: a task replaces its files only once the new ones are whole.
stages:
  snapshot:
    desc: Version data/ in data.dvc, and fingerprint the data and code that each stage depends on
    cmd: python -m ferrylab.tasks snapshot
    always_changed: true
    outs:
      - build/revisions: {persist: true}
    meta: {ferrylab_stages: 2}
  ingest:
    desc: Read every file, validate it with Great Expectations and set bad rows aside
    cmd: python -m ferrylab.tasks ingest
    deps:
      - build/revisions/ingest.json
    outs:
      - build/tables: {persist: true}
      - reports/data: {persist: true}
  study:
    foreach: ${studies}
    do:
      desc: Fit and compare the models, log them to MLflow and decide on the champion
      cmd: python -m ferrylab.tasks study ${key}
      deps:
        - build/revisions/studies/${key}.json
        - build/tables/${key}
      params:
        - studies.${key}
      outs:
        - reports/${key}: {persist: true}
        - build/status/${key}.json: {persist: true}
        - champions/${key}: {persist: true}
      metrics:
        - build/metrics/${key}.json: {persist: true}
      plots:
        - build/plots/${key}/leaderboard.json:
            persist: true
            template: bar_horizontal_sorted
            x: error
            y: model
            title: '${key}: the deciding error of each model'
        - build/plots/${key}/held_out.json:
            persist: true
            template: scatter
            x: actual
            y: predicted
            title: '${key}: held-out predictions'
  report:
    desc: Write reports/index.html, and fail if a study did
    cmd: python -m ferrylab.tasks report
    deps:
      - build/revisions/report.json
      - build/status
      - reports/data
      - champions
    outs:
      - reports/index.html: {persist: true}
