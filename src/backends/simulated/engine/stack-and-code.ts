import type { Scope } from '../../../compiler/subset/scope.js';
import { grownTable, newTable } from '../../../compiler/subset/tables.js';
import { asWhole } from '../../../compiler/subset/whole.js';
import type { Machine } from '../../../machine/machine.js';
import type { Signature } from '../../../scheduling/memory/kernel-table.js';
import { RUNTIME_REF } from '../../../traces/events/program.js';
import { codeAddress, stackAddress, WORD_BYTES } from './runtime-addresses.js';
import type { Player } from './task-source.js';

/** In bytes. */
export interface KernelSize {
  readonly code: number;
  readonly stack: number;
}

/**
 * Stack and code are in constant use, so a task goes through them at its start, and again after every so many cycles.
 * That is less than it takes a streaming core to turn over a first-level cache, or sixteen a small directory.
 */
const ROUND_CYCLES = 1000;
/** A core that issues four instructions of four bytes a cycle gets through no more in a round. */
const MOST_BYTES = 16 * ROUND_CYCLES;

/** Adds the lines of a kernel's stack frames and of its code to a task's accesses. */
export class StackAndCode {
  /** By worker. Each goes round the player of the kernel itself. */
  readonly players: readonly Rounds[];
  /** By kernel: the addresses of its code's lines, and the offsets of its stack's. */
  private readonly kernels: { code: number[]; stack: number[] }[] = [];
  private codeBytes = 0;

  constructor(
    private readonly machine: Machine,
    private readonly sizes: { of(signature: Signature): KernelSize },
    kernels: readonly Player[],
  ) {
    this.players = kernels.map((kernel) => new Rounds(machine.port, machine.clocks, kernel));
  }

  begin(worker: number, signature: Signature): void {
    this.kernels[signature.id] ??= this.layOut(this.sizes.of(signature));
    const { code, stack } = this.kernels[signature.id];
    const frames = stack.map((offset) => stackAddress(worker) + offset);
    this.players[worker].begin(code, frames);
  }

  private layOut(size: KernelSize): { code: number[]; stack: number[] } {
    const { lineSize, runtime } = this.machine.config;
    const step = Math.max(lineSize, WORD_BYTES);
    const offsets = (bytes: number): number[] =>
      Array.from({ length: Math.ceil(Math.min(bytes, MOST_BYTES) / step) }, (_, line) => line * step);
    const code = offsets(runtime.code ? size.code : 0).map((offset) => codeAddress(this.codeBytes + offset));
    this.codeBytes += code.length * step;
    return { code, stack: offsets(runtime.stack ? size.stack : 0) };
  }
}

class Rounds implements Player {
  static readonly scope: Scope = (code) => eval(code);

  /** How many lines of the present round are done, and when the next one begins. */
  private done = 0;
  private nextRound = Number.NaN;
  /** The addresses of the lines of code, and then of stack. */
  private addresses = newTable(Float64Array, 0);
  private codeLines = 0;
  private lines = 0;

  constructor(
    private readonly port: Machine['port'],
    private readonly clocks: Float64Array,
    private readonly kernel: Player,
  ) {}

  begin(code: readonly number[], stack: readonly number[]): void {
    this.done = 0;
    this.nextRound = 0;
    this.codeLines = code.length;
    this.lines = code.length + stack.length;
    if (this.lines > this.addresses.length) this.addresses = grownTable(this.addresses, 2 * this.lines);
    this.addresses.set([...code, ...stack]);
  }

  get busy(): number {
    return this.kernel.busy;
  }

  play(core: number, limit: number): boolean {
    const { clocks } = this;
    while (clocks[core] <= limit) {
      if (clocks[core] >= this.nextRound) this.goRound(core, limit);
      else if (this.kernel.play(core, Math.min(limit, this.nextRound))) return true;
    }
    return false;
  }

  private goRound(core: number, limit: number): void {
    const { port, clocks } = this;
    port.labelTask(-1);
    port.labelSite(RUNTIME_REF);
    port.interrupt(core);
    for (; this.done < this.lines; this.done++) {
      if (clocks[core] > limit) return;
      const address = asWhole(this.addresses[this.done]);
      if (this.done < this.codeLines) port.fetchCode(core, address);
      else port.access(core, address, WORD_BYTES, true);
    }
    this.done = 0;
    this.nextRound = clocks[core] + ROUND_CYCLES;
  }
}
