import type { Scope } from '../../compiler/subset/scope.js';
import type { LineState } from '../parts/base/line-state.js';
import { INVALID } from '../parts/base/line-state.js';
import type { Controller } from './controller.js';
import type { PrivateCaches } from './private-caches.js';
import type { SharedCaches } from './shared-caches.js';
import type { Switches } from './switches.js';

/** The caches and directories of one machine, joined. */
export class Hierarchy {
  static readonly scope: Scope = (code) => eval(code);

  /** The controller in front of memory, or of the only shared cache. */
  private readonly outermost: Controller;

  constructor(
    readonly cores: PrivateCaches,
    readonly sharedCaches: SharedCaches | undefined,
    /** The controllers that the cores talk to. */
    readonly controllers: readonly Controller[],
    /** The one that keeps several shared caches coherent. */
    readonly home: Controller | undefined,
    readonly switches: Switches | undefined,
    private readonly hasNonCoherent: boolean,
  ) {
    this.outermost = home ?? controllers[0];
  }

  /**
   * Takes a physical line out of every cache (`keep` INVALID) or leaves only clean copies (SHARED), so that memory holds
   * its newest data. Non-coherent copies always go. Call it between transactions, while the line still has its old home.
   */
  recall(line: number, keep: LineState): number {
    const { cores, sharedCaches } = this;
    let flush = 0;
    for (let core = 0; this.hasNonCoherent && core < cores.nonCoherentLines.length; core++) {
      if (cores.nonCoherentLines[core] > 0) flush = Math.max(flush, cores.flushIfNonCoherent(core, line));
    }
    const cycles = flush + this.outermost.recalls.recall(line, keep, 'recall');
    if (this.home !== undefined || sharedCaches === undefined) return cycles;
    return cycles + (keep === INVALID ? sharedCaches.drop(line, 0) : sharedCaches.clean(line));
  }
}
