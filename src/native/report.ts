/** What became of one kernel whose loops were to be compiled. */
export interface NativeKernel {
  readonly kernel: string;
  /** True if it ran loops, and all of them were compiled. */
  readonly compiled: boolean;
  /** How many nests of loops ran as machine code. An inner loop may do so when the loop around it does not. */
  readonly loops: number;
  /** The longest that a worker waited for the compiler. It is 0 once the loops are in the cache. */
  readonly compileSeconds: number;
  /** Unless it is `compiled`: why not, and where, for the first loop that stayed JavaScript. */
  readonly reason?: string;
  readonly file?: string;
  readonly line?: number;
}

/** What a worker tells the host when it learns something of a kernel. */
export interface NativeNews {
  readonly module: string;
  readonly kernel: string;
  readonly compileSeconds: number;
  /** The number, in its module, of a loop that has run as machine code. */
  readonly loop?: number;
  readonly refusal?: Pick<NativeKernel, 'reason' | 'file' | 'line'>;
  /** A fault of the computer's, for the report's notes. */
  readonly note?: string;
}

interface Entry {
  readonly kernel: string;
  readonly loops: Set<number>;
  compileSeconds: number;
  refusal: NativeNews['refusal'];
}

/** Gathers the workers' news. */
export class NativeLog {
  private readonly entries = new Map<string, Entry>();

  add({ module, kernel, compileSeconds, loop, refusal }: NativeNews): void {
    const key = `${kernel}\n${module}`;
    const entry = this.entries.get(key) ?? { kernel, loops: new Set(), compileSeconds, refusal };
    this.entries.set(key, entry);
    entry.compileSeconds = Math.max(entry.compileSeconds, compileSeconds);
    if (loop !== undefined) entry.loops.add(loop);
    if (refusal && (!entry.refusal || (refusal.line ?? 0) < (entry.refusal.line ?? 0))) entry.refusal = refusal;
  }

  /** By name. */
  list(): NativeKernel[] {
    return [...this.entries.keys()].sort().map((key) => {
      const { kernel, loops, compileSeconds, refusal } = this.entries.get(key) as Entry;
      const why = refusal ?? (loops.size === 0 ? { reason: 'it ran no loop of its own modules' } : undefined);
      return { kernel, compiled: !why, loops: loops.size, compileSeconds, ...why };
    });
  }
}
