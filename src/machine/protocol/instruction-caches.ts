import type { Scope } from '../../compiler/subset/scope.js';
import type { MachineConfig } from '../config/schema.js';
import { INVALID, keptState, type LineState, NONE } from '../parts/base/line-state.js';
import { CacheArray } from '../parts/cache/cache-array.js';
import type { Controller } from './controller.js';
import { READ } from './parties.js';

/**
 * Every core's instruction cache, in the shape of its L1. To the directory it is part of the core, and its lines are
 * always coherent. Its misses pass a private L2 by. Nobody writes code, so only a lack of room takes a line away.
 */
export class InstructionCaches {
  static readonly scope: Scope = (code) => eval(code);

  readonly tally = { misses: 0, recalls: 0 };
  private readonly lines: CacheArray;

  constructor({ l1, lineSize, cores }: MachineConfig) {
    this.lines = new CacheArray(l1, { lineSize, units: cores, check: false, hasNonCoherent: false });
  }

  /** Returns the cycles of a miss, or NONE for a hit. */
  fetch(core: number, line: number, controller: Controller): number {
    const { lines } = this;
    const set = lines.setOf(line, core);
    const found = lines.find(set, line);
    if (found !== NONE) {
      lines.touch(found);
      return NONE;
    }
    this.tally.misses++;
    const slot = lines.victim(set);
    const state = lines.stateAt(slot);
    if (state !== INVALID) {
      const evicted = lines.keyAt(slot);
      lines.remove(slot);
      controller.droppedClean(core, evicted, state);
    }
    const cycles = controller.request(core, line, READ);
    lines.fill(slot, line, controller.granted, false);
    return cycles;
  }

  /** Returns the state that the line had. */
  snoop(core: number, line: number, keep: LineState): LineState {
    const { lines } = this;
    const slot = lines.lookUp(core, line);
    if (slot === NONE) return INVALID;
    const had = lines.stateAt(slot);
    if (keep === INVALID) {
      this.tally.recalls++;
      lines.remove(slot);
    } else {
      lines.setState(slot, keptState(had, keep));
    }
    return had;
  }
}
