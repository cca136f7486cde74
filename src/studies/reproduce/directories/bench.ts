import { createMachine, type Machine } from '../../../machine/index.js';

export type Overrides = Record<string, unknown>;

/** A bare machine whose page `p` lives on node `p` modulo the nodes, so that an experiment can pick each line's home. */
export class Bench {
  readonly machine: Machine;

  constructor(preset: string, set: Overrides = {}, coherence: 'full' | 'pt' = 'full') {
    this.machine = createMachine({ machine: preset, set: { placement: 'interleave', ...set }, coherence });
  }

  /** The address of the `index`th line of a node's memory. */
  line(home: number, index = 0): number {
    const { pageSize, lineSize, nodes } = this.machine.config;
    const perPage = pageSize / lineSize;
    return (Math.floor(index / perPage) * nodes.length + home) * pageSize + (index % perPage) * lineSize;
  }

  /** Lets every miss and handler end, and gives all cores the same time, which it returns. */
  barrier(): number {
    const { machine } = this;
    for (let core = 0; core < machine.clocks.length; core++) machine.drain(core);
    machine.clocks.fill(Math.max(...machine.clocks));
    return machine.clocks[0];
  }

  /** One access on an idle machine: its cycles beyond a first-level hit. */
  penalty(core: number, kind: 'read' | 'write', address: number): number {
    const { machine } = this;
    const start = this.barrier();
    machine[kind](core, address);
    machine.drain(core);
    return machine.clocks[core] - start - machine.config.l1.latency;
  }

  /** Every core takes `steps` steps, in time order, and then they meet at a barrier. */
  phase(steps: number, step: (core: number, index: number) => void): number {
    const { clocks } = this.machine;
    const done = new Int32Array(clocks.length);
    for (let left = steps * clocks.length; left > 0; left--) {
      let next = done.findIndex((count) => count < steps);
      for (let core = next; core < clocks.length; core++)
        if (done[core] < steps && clocks[core] < clocks[next]) next = core;
      step(next, done[next]++);
    }
    return this.barrier();
  }
}
