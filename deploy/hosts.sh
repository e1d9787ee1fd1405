#!/usr/bin/env bash
# A Dask cluster on plain hosts, each with the same version of wbc-dask installed.
#
#   hosts.sh certificates DIR          make the TLS files once, then copy DIR to every host
#   hosts.sh scheduler [HOST [PORT]]   listen on 127.0.0.1:8786, unless told otherwise
#   hosts.sh workers HOST [PORT [N]]   N worker processes that share the memory, by default one for each core
#   hosts.sh with COMMAND...           run a client, such as wbc, with the same settings
#
# Options after the scheduler's PORT or after N go to Dask, such as --memory-limit 4GiB.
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

# Only what OpenSSL 1.1.1 and macOS's LibreSSL have too, and nothing from the system's own configuration.
certificates() {
  cat >openssl.cnf <<'END'
[req]
distinguished_name = name
[name]
[authority]
basicConstraints = critical, CA:TRUE
keyUsage = critical, keyCertSign
subjectKeyIdentifier = hash
[member]
basicConstraints = CA:FALSE
subjectKeyIdentifier = hash
authorityKeyIdentifier = keyid
END
  openssl ecparam -name prime256v1 -genkey -noout -out ca.key
  openssl ecparam -name prime256v1 -genkey -noout -out key.pem
  openssl req -new -x509 -sha256 -days 365 -config openssl.cnf -extensions authority -subj /CN=wbc-ca -key ca.key -out ca.pem
  openssl req -new -sha256 -config openssl.cnf -subj /CN=wbc -key key.pem -out request.pem
  openssl x509 -req -sha256 -days 365 -extfile openssl.cnf -extensions member -set_serial 2 \
    -CA ca.pem -CAkey ca.key -in request.pem -out cert.pem
  rm ca.key request.pem openssl.cnf  # without the authority's key, no further certificate can be issued
}

action=${1:-}
shift || true
case "$action" in
  certificates)
    umask 077
    mkdir "${1:?name a new folder}"
    cd "$1"
    certificates
    ;;
  scheduler)
    loopback_or_tls "${1:-127.0.0.1}"
    exec dask scheduler --protocol "$protocol" --host "${1:-127.0.0.1}" --port "${2:-8786}" \
      --no-dashboard --dashboard-address 127.0.0.1:0 "${@:3}"
    ;;
  workers)
    loopback_or_tls "${1:?name the host of the scheduler}"
    count=${3:-$(getconf _NPROCESSORS_ONLN)}
    # By Dask's default each would get one core's part of the memory, however few they are.
    share=$((1000000 / count))e-6
    exec dask worker "$protocol://$1:${2:-8786}" --nworkers "$count" --nthreads 1 --memory-limit "$share" \
      --no-dashboard --dashboard-address 127.0.0.1:0 "${@:4}"
    ;;
  with)
    exec "$@"
    ;;
  *)
    sed -n '2,11s/^# \{0,1\}//p' "$0" >&2
    exit 2
    ;;
esac
