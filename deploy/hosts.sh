#!/usr/bin/env bash
# A Dask cluster on plain hosts, each with the same version of wbc-dask installed.
#
#   hosts.sh certificates DIR          make the TLS files once, then copy DIR to every host
#   hosts.sh scheduler [HOST [PORT]]   listen on 127.0.0.1:8786, unless told otherwise
#   hosts.sh workers HOST [PORT [N]]   N worker processes, by default one for each core
#   hosts.sh with COMMAND...           run a client, such as wbc, with the same settings
#
# Set WBC_TLS=DIR for the last three. Whoever reaches a scheduler can run any code on its workers, so without
# TLS this script stays on loopback.
set -euo pipefail

# Dask's profiler and fast clocks mostly feed the dashboard, which is off.
export DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED=False DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL=1s
export DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__INTERVAL=5s DASK_DISTRIBUTED__WORKER__MEMORY__MONITOR_INTERVAL=500ms
# Let a worker reuse up to 256 MB that it has freed. By Dask's default it spends a fifth of its time getting it back.
export DASK_DISTRIBUTED__NANNY__PRE_SPAWN_ENVIRON__MALLOC_TRIM_THRESHOLD_=268435456 MALLOC_MMAP_THRESHOLD_=33554432

protocol=tcp
if [ -n "${WBC_TLS:-}" ]; then
  protocol=tls
  tls=$(cd "$WBC_TLS" && pwd)
  export DASK_DISTRIBUTED__COMM__REQUIRE_ENCRYPTION=True DASK_DISTRIBUTED__COMM__TLS__CA_FILE="$tls/ca.pem"
  for role in SCHEDULER WORKER CLIENT; do
    export "DASK_DISTRIBUTED__COMM__TLS__${role}__CERT=$tls/cert.pem" "DASK_DISTRIBUTED__COMM__TLS__${role}__KEY=$tls/key.pem"
  done
fi

loopback_or_tls() {
  if [ "$protocol" = tcp ] && [ "$1" != 127.0.0.1 ] && [ "$1" != localhost ]; then
    echo "$1 is not loopback, so it needs TLS. Run '$0 certificates DIR' and set WBC_TLS=DIR." >&2
    exit 2
  fi
}

action=${1:-}
shift || true
case "$action" in
  certificates)
    umask 077
    mkdir "${1:?name a new folder}"
    cd "$1"
    key=(-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 365)
    openssl req -x509 "${key[@]}" -subj /CN=wbc-ca -addext keyUsage=keyCertSign -keyout ca.key -out ca.pem
    openssl req -x509 "${key[@]}" -subj /CN=wbc -addext basicConstraints=CA:FALSE \
      -CA ca.pem -CAkey ca.key -keyout key.pem -out cert.pem
    rm ca.key  # so that no further certificate can be issued
    ;;
  scheduler)
    loopback_or_tls "${1:-127.0.0.1}"
    exec dask scheduler --protocol "$protocol" --host "${1:-127.0.0.1}" --port "${2:-8786}" \
      --no-dashboard --dashboard-address 127.0.0.1:0
    ;;
  workers)
    loopback_or_tls "${1:?name the host of the scheduler}"
    exec dask worker "$protocol://$1:${2:-8786}" --nworkers "${3:-$(getconf _NPROCESSORS_ONLN)}" --nthreads 1 \
      --no-dashboard --dashboard-address 127.0.0.1:0
    ;;
  with)
    exec "$@"
    ;;
  *)
    sed -n '2,10s/^# \?//p' "$0" >&2
    exit 2
    ;;
esac
