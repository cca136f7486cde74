#!/usr/bin/env bash
# Starts a real one-node Slurm on loopback, runs slurm.test.mjs against it, and stops it.
# Needs root on Debian and a built package. The cluster's files all live in a temporary folder.
set -euo pipefail
cd "$(dirname "$0")/.."

if [[ ${1:-} != --inside ]]; then
  if ! command -v slurmctld slurmd sbatch munged ss | wc -l | grep -qx 5; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
      slurmctld slurmd slurm-client munge iproute2
  fi
  # Slurm's daemons listen on the address of the host's name, so they get a name of their own: localhost.
  exec unshare --uts .ci/slurm.sh --inside
fi
hostname localhost

cluster=$(mktemp -d)
export SLURM_CONF=$cluster/slurm.conf
daemons=()

stop() {
  local status=$?
  trap - EXIT
  if ((status != 0)); then tail -n 20 "$cluster"/*.log >&2 || true; fi
  if ((${#daemons[@]} == 3)); then
    timeout 10 scancel --user="$UID" || true
    for _ in {1..20}; do [[ -z $(timeout 5 squeue --noheader) ]] && break || sleep 0.5; done
  fi
  kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$cluster"
  exit "$status"
}
trap stop EXIT

await() {
  for _ in {1..100}; do eval "$1" && return || sleep 0.2; done
  echo "gave up waiting for: $1" >&2
  return 1
}

read -r controller_port node_port < <(node -e '
  const listen = () => new Promise((done) => { const s = net.createServer().listen(0, "127.0.0.1", () => done(s)); });
  Promise.all([listen(), listen()]).then((all) => console.log(all.map((s) => [s.address().port, s.close()][0]).join(" ")));')

chmod 755 "$cluster"
mkdir "$cluster/state" "$cluster/spool"
(umask 077 && head -c 128 /dev/urandom >"$cluster/munge.key")
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/munge
AuthInfo=socket=$cluster/munge.socket
SlurmUser=root
StateSaveLocation=$cluster/state
SlurmdSpoolDir=$cluster/spool
SlurmctldPidFile=$cluster/slurmctld.pid
SlurmdPidFile=$cluster/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=500
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MaxArraySize=4
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=4000
PartitionName=main Nodes=localhost Default=YES State=UP
PartitionName=other Nodes=localhost State=UP
CONF

munged --foreground --force --key-file="$cluster/munge.key" --socket="$cluster/munge.socket" \
  --pid-file="$cluster/munged.pid" --seed-file="$cluster/munged.seed" >"$cluster/munged.log" 2>&1 &
daemons+=($!)
await '[[ -S $cluster/munge.socket ]]'
slurmctld -D >"$cluster/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N localhost >"$cluster/slurmd.log" 2>&1 &
daemons+=($!)
await '[[ $(sinfo --noheader --partition=main --format=%t 2>/dev/null) == idle ]]'

listening=$(ss -Hltn "sport = :$controller_port or sport = :$node_port" | awk '{ print $4 }' | sort)
if [[ $listening != "$(printf '127.0.0.1:%s\n' "$controller_port" "$node_port" | sort)" ]]; then
  echo "Slurm must listen on loopback only, but listens on: $listening" >&2
  exit 1
fi

timeout 600 node --test-reporter=spec .ci/slurm.test.mjs
