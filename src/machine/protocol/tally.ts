/** What the policies of one level of directories did. docs/counters.md defines each. */
export class ProtocolTally {
  invalidations = 0;
  uselessInvalidations = 0;
  displacements = 0;
  multicasts = 0;
  updates = 0;
  uselessUpdates = 0;
  probes = 0;
  hiddenProbes = 0;
  delayed = 0;
  delayCycles = 0;
  nacks = 0;
}
