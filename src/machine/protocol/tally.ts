import type { Scope } from '../../compiler/subset/scope.js';

/** What the protocol did at one level of directories. docs/counters.md defines each. */
export class ProtocolTally {
  static readonly scope: Scope = (code) => eval(code);

  invalidations = 0;
  uselessInvalidations = 0;
  displacements = 0;
  multicasts = 0;
  updates = 0;
  uselessUpdates = 0;
  probes = 0;
}
