# A nightly deployment for a Prefect work pool. Install solarmet on the worker, set the paths, and then:
#   prefect work-pool create solarmet --type process
#   prefect deploy --prefect-file flows/prefect.yaml --name nightly
#   prefect worker start --pool solarmet --limit 1
# The worker's limit keeps runs from overlapping. A deployment's own can stay taken after a kill.
name: solarmet

# The flow comes from the installed package, so there is no code to fetch.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: .

deployments:
  - name: nightly
    entrypoint: solarmet.flows.pipeline:run
    parameters:
      batch:
        studies: [gascoyne-inlet]
      lake: /srv/solarmet/lake
    schedules:
      - cron: "0 3 * * *"
        timezone: UTC
    work_pool:
      name: solarmet
      job_variables:
        env:
          DO_NOT_TRACK: "1"
          PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
