/** Cycles for which cores were held up, by cause. Overlapping waits of different cores all count. */
export class PagingCycles {
  walks = 0;
  faults = 0;
  migrations = 0;
  replications = 0;
  collapses = 0;
  remoteAccesses = 0;
}

/** What moving pages has taken. docs/placement.md defines each. */
export class PagingTally {
  faults = 0;
  protectionFaults = 0;
  migrations = 0;
  replicas = 0;
  collapses = 0;
  invalidations = 0;
  copiedLines = 0;
  shootdowns = 0;
  shootdownCycles = 0;
  poisonedAccesses = 0;
  fromHost = 0;
  toHost = 0;
  remoteAccesses = 0;
  threadMoves = 0;
  readonly cycles = new PagingCycles();
}
