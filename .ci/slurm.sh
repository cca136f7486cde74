#!/usr/bin/env bash
# Starts a real Slurm, runs slurm.test.mjs against it, and stops it. There are two clusters of one node, which share an
# accounting database, in a network of their own that has only loopback. Arguments go to Node's test runner.
# Needs root on Debian and a built package. The clusters' files all live in a temporary folder.
set -euo pipefail
cd "$(dirname "$0")/.."

if [[ ${1:-} != --inside ]]; then
  if ! command -v slurmctld slurmd slurmdbd sbatch munged mariadbd ip | wc -l | grep -qx 7; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
      slurmctld slurmd slurmdbd slurm-client munge mariadb-server iproute2
  fi
  exec unshare --uts --net .ci/slurm.sh --inside "$@"
fi
shift
hostname localhost
ip link set lo up
# With no address but 127.0.0.1, getaddrinfo finds no IPv4 host at all.
ip address add 127.0.0.2/8 dev lo

cluster=$(mktemp -d)
export SLURM_CONF=$cluster/slurm.conf MYSQL_UNIX_PORT=$cluster/mariadb.socket
daemons=()
ready=

stop() {
  local status=$?
  trap - EXIT
  if ((status != 0)); then tail -n 20 "$cluster"/*.log >&2 || true; fi
  if [[ $ready ]]; then
    timeout 10 scancel --clusters=test,other --user="$UID" || true
    for _ in {1..20}; do
      timeout 5 squeue --clusters=test,other --noheader --format=%i | grep -q '^[0-9]' && sleep 0.5 || break
    done
  fi
  # Last first, so that none waits for a daemon that has gone.
  for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
    kill "${daemons[i]}" 2>/dev/null && wait "${daemons[i]}" || true
  done
  rm -rf "$cluster"
  exit "$status"
}
trap stop EXIT

await() {
  for _ in {1..300}; do eval "$1" && return || sleep 0.2; done
  echo "gave up waiting for: $1" >&2
  return 1
}

# daemon LOG COMMAND...
daemon() {
  "${@:2}" >"$cluster/$1.log" 2>&1 &
  daemons+=($!)
}

# start_cluster NAME FILE PORT SETTING...
start_cluster() {
  mkdir "$cluster/$1-state" "$cluster/$1-spool"
  cat >"$2" <<CONF
ClusterName=$1
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$3
SlurmdPort=$(($3 + 1))
AuthType=auth/munge
AuthInfo=socket=$cluster/munge.socket
AccountingStorageType=accounting_storage/slurmdbd
AccountingStoragePass=$cluster/munge.socket
AccountingStorageEnforce=limits
SlurmUser=root
StateSaveLocation=$cluster/$1-state
SlurmdSpoolDir=$cluster/$1-spool
SlurmctldPidFile=$cluster/$1-slurmctld.pid
SlurmdPidFile=$cluster/$1-slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=500
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=4000
PartitionName=main Nodes=localhost Default=YES State=UP
PartitionName=other Nodes=localhost State=UP
CONF
  printf '%s\n' "${@:4}" >>"$2"
  SLURM_CONF=$2 daemon "$1-slurmctld" slurmctld -D
  SLURM_CONF=$2 daemon "$1-slurmd" slurmd -D -N localhost
  await "[[ \$(SLURM_CONF=$2 sinfo --noheader --partition=main --format=%t 2>/dev/null) == idle ]]"
}

chmod 755 "$cluster"
(umask 077 && head -c 128 /dev/urandom >"$cluster/munge.key")
daemon munged munged --foreground --force --key-file="$cluster/munge.key" --socket="$cluster/munge.socket" \
  --pid-file="$cluster/munged.pid" --seed-file="$cluster/munged.seed"
await '[[ -S $cluster/munge.socket ]]'

database=(--no-defaults --user=root --datadir="$cluster/database" --innodb-log-file-size=16M)
mariadb-install-db "${database[@]}" --skip-test-db >"$cluster/database.log" 2>&1
daemon mariadbd mariadbd "${database[@]}" --skip-networking --socket="$MYSQL_UNIX_PORT"
await '[[ -S $MYSQL_UNIX_PORT ]]'
(umask 077 && cat >"$cluster/slurmdbd.conf") <<CONF
DbdHost=localhost
AuthType=auth/munge
AuthInfo=socket=$cluster/munge.socket
SlurmUser=root
PidFile=$cluster/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=localhost
StorageUser=root
CONF
daemon slurmdbd slurmdbd -D
await '[[ $(ss -Hltn "sport = :6819") ]]'

start_cluster test "$SLURM_CONF" 6817 MaxArraySize=4
start_cluster other "$cluster/other.conf" 6827 MaxJobCount=10 MinJobAge=2
ready=yes

timeout 900 node --test-reporter=spec "$@" .ci/slurm.test.mjs
