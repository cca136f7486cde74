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
  /** By kernel: the addresses of its code's lines, and the offsets of its stack's. */
  private readonly kernels: { code: number[]; stack: number[] }[] = [];
  private codeBytes = 0;

  constructor(
    private readonly machine: Machine,
    private readonly sizes: { of(signature: Signature): KernelSize },
  ) {}

  around(kernel: Player, worker: number, signature: Signature): Player {
    this.kernels[signature.id] ??= this.layOut(this.sizes.of(signature));
    const { code, stack } = this.kernels[signature.id];
    const frames = stack.map((offset) => stackAddress(worker) + offset);
    return new Rounds(this.machine, kernel, code, frames);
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
  /** How many lines of the present round are done, and when the next one begins. */
  private done = 0;
  private nextRound = 0;

  constructor(
    private readonly machine: Machine,
    private readonly kernel: Player,
    private readonly code: readonly number[],
    private readonly stack: readonly number[],
  ) {}

  get busy(): number {
    return this.kernel.busy;
  }

  play(core: number, limit: number): boolean {
    const { clocks } = this.machine;
    while (clocks[core] <= limit) {
      if (clocks[core] >= this.nextRound) this.goRound(core, limit);
      else if (this.kernel.play(core, Math.min(limit, this.nextRound))) return true;
    }
    return false;
  }

  private goRound(core: number, limit: number): void {
    const { machine, code, stack } = this;
    const { port, clocks } = machine;
    machine.task = -1;
    machine.site = RUNTIME_REF;
    port.interrupt(core);
    for (; this.done < code.length + stack.length; this.done++) {
      if (clocks[core] > limit) return;
      if (this.done < code.length) port.fetchCode(core, code[this.done]);
      else port.access(core, stack[this.done - code.length], WORD_BYTES, true);
    }
    this.done = 0;
    this.nextRound = clocks[core] + ROUND_CYCLES;
  }
}
