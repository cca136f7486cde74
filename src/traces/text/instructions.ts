import type { Site } from '../events/program.js';

/** Gives every instruction of a text trace a site, so that profiles can charge misses to it. */
export class Instructions {
  /** By the high and then the low half of the address. */
  private readonly ids = new Map<number, Map<number, number>>();
  private readonly names = [''];

  siteAt(high: number, low: number): number {
    if (high === 0 && low === 0) return 0;
    let inSegment = this.ids.get(high);
    if (!inSegment) {
      inSegment = new Map();
      this.ids.set(high, inSegment);
    }
    let id = inSegment.get(low);
    if (id === undefined) {
      id = this.names.push(`0x${((BigInt(high >>> 0) << 32n) | BigInt(low >>> 0)).toString(16)}`) - 1;
      inSegment.set(low, id);
    }
    return id;
  }

  /** An instruction has no file or line; its address stands for both. */
  siteOf(id: number): Site | undefined {
    const name = this.names[id];
    return name ? { file: name, line: 0, column: 0, text: name } : undefined;
  }
}
