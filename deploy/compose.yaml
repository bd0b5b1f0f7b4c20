# A campaign on one Docker host. SWEEP_DIR is a folder with sweep.toml and its networks.
#   make image ENGINE=docker
#   SWEEP_DIR=$PWD/study docker compose -f deploy/compose.yaml up --scale worker=4
#   docker compose -f deploy/compose.yaml cp coordinator:/srv/campaign results
name: spansweep

x-container: &container
  image: spansweep
  pull_policy: never
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  coordinator:
    <<: *container
    command:
      - run
      - /srv/sweep/sweep.toml
      - --out=/srv/campaign
      - --workers=0
      - --listen=0.0.0.0:7400
      - --advertise=coordinator
    volumes:
      - ${SWEEP_DIR:-./kubernetes/sweep}:/srv/sweep:ro
      - campaign:/srv/campaign
    healthcheck:
      test: [CMD, test, -f, /srv/campaign/join.toml]
      interval: 2s
      retries: 150
    # Time to write the tables of what is done.
    stop_grace_period: 2m

  worker:
    <<: *container
    command: [worker, --join=/srv/campaign/join.toml, --slots=1, --until-finished]
    volumes:
      - campaign:/srv/campaign:ro
    depends_on:
      coordinator:
        condition: service_healthy
    restart: on-failure:5
    deploy:
      replicas: 2

volumes:
  campaign:
