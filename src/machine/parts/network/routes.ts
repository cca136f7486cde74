import type { Scope } from '../../../compiler/subset/scope.js';
import { newTable } from '../../../compiler/subset/tables.js';

/** The shape of a network. */
export interface Geometry {
  /** Links crossed from one stop to another. */
  hops(from: number, to: number): number;
  /** The one-way latency, in units of the network's hop latency; by default, the hops. */
  length?(from: number, to: number): number;
  /**
   * The links on the way, one for each hop, each by a number of its own. A multicast crosses a link once for all the
   * targets behind it; without this, no two targets share a link.
   */
  links?(from: number, to: number): number[];
}

/** Hops and whole cycles between any two stops of one network. */
export class Routes {
  static readonly scope: Scope = (code) => eval(code);

  readonly hops: Int32Array;
  readonly cycles: Int32Array;

  constructor(
    private readonly geometry: Geometry,
    readonly stops: number,
    hopLatency: number,
  ) {
    this.hops = newTable(Int32Array, stops * stops);
    this.cycles = newTable(Int32Array, stops * stops);
    for (let from = 0; from < stops; from++) {
      for (let to = 0; to < stops; to++) {
        const hops = geometry.hops(from, to);
        this.hops[from * stops + to] = hops;
        this.cycles[from * stops + to] = Math.round((geometry.length?.(from, to) ?? hops) * hopLatency);
      }
    }
  }

  links(from: number, to: number): number[] {
    const hops = this.hops[from * this.stops + to];
    return this.geometry.links?.(from, to) ?? Array.from({ length: hops }, (_, hop) => hop * this.stops + to);
  }
}
