# The service, with its batches on Dask:
#   docker compose -f docker/compose.dask.yaml up --build --scale worker=4
# Whoever can reach a Dask scheduler can run code on its workers, so no Dask port is published.
name: deconflict-dask

x-common: &common
  build:
    context: ..
    args:
      EXTRAS: "[cyipopt,dask,map,parquet]"
  init: true
  read_only: true
  tmpfs:
    - /tmp
  cap_drop:
    - ALL
  security_opt:
    - no-new-privileges:true
  restart: unless-stopped

services:
  service:
    <<: *common
    ports:
      - "127.0.0.1:8000:8000"
    environment:
      DECONFLICT_API_KEY: ${DECONFLICT_API_KEY:-}
      DECONFLICT_DASK_SCHEDULER: tcp://scheduler:8786
    stop_grace_period: 30s
    depends_on:
      - scheduler

  scheduler:
    <<: *common
    command: ["dask", "scheduler", "--port", "8786", "--no-dashboard"]
    healthcheck:
      disable: true

  worker:
    <<: *common
    # One thread each, because the general solvers run one at a time in a process.
    command: ["dask", "worker", "tcp://scheduler:8786", "--nthreads", "1", "--no-dashboard"]
    healthcheck:
      disable: true
    deploy:
      replicas: 2
    depends_on:
      - scheduler
