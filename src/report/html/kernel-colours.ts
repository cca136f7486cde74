import type { Timeline } from '../../runtime/report.js';
import { count } from '../format.js';
import { GREY, type LegendEntry, legendOf } from './plot.js';

/** The palette's yellow and black are kept back: one is faint on white, and the other marks steals. */
const MOST_COLOURS = 6;

/** One colour per kernel name across a page. The kernels that take most time get their own; the rest share grey. */
export class KernelColours {
  readonly legend: LegendEntry[];
  private readonly names: string[];

  constructor(timelines: readonly Timeline[]) {
    const times = new Map<string, number>();
    for (const { kernels, kernel, start, end } of timelines) {
      kernel.forEach((k, row) => {
        times.set(kernels[k], (times.get(kernels[k]) ?? 0) + end[row] - start[row]);
      });
    }
    this.names = [...times]
      .sort((a, b) => b[1] - a[1])
      .map(([name]) => name)
      .slice(0, MOST_COLOURS);
    const others = times.size - this.names.length;
    this.legend = [
      ...legendOf(this.names),
      ...(others > 0 ? [{ name: count(others, 'other kernel'), colour: GREY }] : []),
    ];
  }

  /** The kernel's entry in the legend. */
  indexOf(kernel: string): number {
    const index = this.names.indexOf(kernel);
    return index < 0 ? this.names.length : index;
  }

  of(kernel: string): string {
    return this.legend[this.indexOf(kernel)]?.colour ?? GREY;
  }
}
