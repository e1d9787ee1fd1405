# A scheduler and workers on one machine, with TLS, on a network that has no route in or out. From deploy/:
#
#   ./hosts.sh certificates tls && mkdir work      # and put the input into work/
#   export WBC_USER=$(id -u):$(id -g)
#   docker compose up --detach --build --scale worker=4
#   docker compose run --rm client wbc run panel.csv --scheduler tls://scheduler:8786
x-common: &common
  image: wbc-dask
  user: ${WBC_USER:?set WBC_USER to the owner of tls/, as uid:gid}
  working_dir: /tmp  # which that user, whoever it is, can enter and write to
  environment: { WBC_TLS: /tls, HOME: /tmp }
  volumes: ["./tls:/tls:ro"]
  networks: [cluster]

services:
  scheduler:
    <<: *common
    build: { context: .., dockerfile: deploy/Dockerfile }
    command: [hosts.sh, scheduler, scheduler]
  worker:
    <<: *common
    command: [hosts.sh, workers, scheduler, "8786", "1"]
    mem_limit: ${WBC_MEMORY:-2g}  # for each worker
    depends_on: [scheduler]
  client:
    <<: *common
    profiles: [client]
    entrypoint: [hosts.sh, with]
    working_dir: /work
    volumes: ["./tls:/tls:ro", "./work:/work"]

networks:
  cluster: { internal: true }
