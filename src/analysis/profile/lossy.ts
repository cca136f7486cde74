/** Thins a run's accesses as the two cheap tracing methods of Marathe's thesis (chapter 4) would, and simulates the rest. */

import type { MachineOptions } from '../../machine/build/options.js';
import type { MachineConfig } from '../../machine/config/schema.js';
import { Machine } from '../../machine/machine.js';
import type { AccessEvent } from '../../machine/parts/base/observer.js';
import { UsageError, unknownName } from '../../support/errors.js';
import { show } from '../../support/options.js';
import { Random } from '../../support/random.js';
import { INVALIDATE, READ, REGISTER, WRITE } from '../../traces/events/batch.js';
import type { Site } from '../../traces/events/program.js';
import { Accountant } from './accountant.js';

/** The part of the eligible accesses that the hardware catches. */
const CAUGHT = 0.1;
/** The latency, in cycles, from which each method sees a load. */
const THRESHOLDS = { pmu: 8, targeted: 64 };
/** Events wait this long for the verdict of targeted tracing's first pass, which runs beside the second. */
const LOOK_AHEAD = 2 ** 18;

export interface LossyMethod {
  readonly name: keyof typeof THRESHOLDS;
  /** `pmu` keeps one in this many of the accesses that it catches, and `targeted` one in this many stores. */
  readonly interval: number;
  readonly threshold: number;
}

/** Reads `pmu`, `targeted:20` or `targeted:20@32`. */
export function parseLossy(text: unknown): LossyMethod {
  const match = typeof text === 'string' ? /^([^:@]+)(?::(\d{1,9}))?(?:@(\d{1,9}))?$/.exec(text) : null;
  if (match === null || Number(match[2]) === 0) {
    throw new UsageError(
      `lossy: expected a method, then an optional interval from 1 and latency in cycles, as in pmu:4 or targeted:20@32; got ${show(text)}`,
    );
  }
  if (!Object.hasOwn(THRESHOLDS, match[1])) throw unknownName('lossy method', match[1], Object.keys(THRESHOLDS));
  const name = match[1] as LossyMethod['name'];
  return { name, interval: Number(match[2] ?? 1), threshold: Number(match[3] ?? THRESHOLDS[name]) };
}

export class LossyTrace {
  readonly accountant: Accountant;
  readonly loads = { all: 0, kept: 0 };
  readonly stores = { all: 0, kept: 0 };
  /** The loads that another core's cache served, and those of them that were too quick to be seen. */
  readonly transfers = { all: 0, unseen: 0 };
  private readonly machine: Machine;
  private readonly random: Random;
  private caught = 0;
  /** The loads that the first pass of targeted tracing has caught. */
  private readonly targets = new Set<number>();
  private readonly kinds = new Uint8Array(LOOK_AHEAD);
  private readonly cores = new Int32Array(LOOK_AHEAD);
  private readonly refs = new Int32Array(LOOK_AHEAD);
  private readonly addresses = new Float64Array(LOOK_AHEAD);
  private readonly sizes = new Float64Array(LOOK_AHEAD);
  private head = 0;
  private waiting = 0;

  constructor(
    readonly method: LossyMethod,
    config: MachineConfig,
    { coherence, seed = 1 }: Pick<MachineOptions, 'coherence' | 'seed'>,
    siteOf: (id: number) => Site | undefined,
  ) {
    this.accountant = new Accountant(config, { currentRef: () => this.machine.site, siteOf });
    this.machine = new Machine(config, { coherence, seed, observers: [this.accountant] });
    this.random = new Random(seed);
  }

  offer(event: Readonly<AccessEvent>, ref: number): void {
    const { name, interval, threshold } = this.method;
    const { random } = this;
    const isEligible = event.write || event.cycles >= threshold;
    (event.write ? this.stores : this.loads).all++;
    if (!event.write && event.level === 'cache') {
      this.transfers.all++;
      if (!isEligible) this.transfers.unseen++;
    }
    if (!isEligible) return;
    if (name === 'pmu') {
      if (random.next() >= CAUGHT || this.caught++ % interval !== 0) return;
    } else if (event.write) {
      if (random.next() * interval >= 1) return;
    } else if (random.next() < CAUGHT) {
      this.targets.add(ref);
    }
    this.push(event.write ? WRITE : READ, event.core, event.address, event.size, ref);
  }

  registered(core: number, address: number, size: number): void {
    this.push(REGISTER, core, address, size, 0);
  }

  invalidated(core: number): void {
    this.push(INVALIDATE, core, 0, 0, 0);
  }

  /** Simulates the events that still wait. */
  flush(): void {
    while (this.waiting > 0) this.simulateOldest();
  }

  private push(kind: number, core: number, address: number, size: number, ref: number): void {
    if (this.waiting === LOOK_AHEAD) this.simulateOldest();
    const at = (this.head + this.waiting++) % LOOK_AHEAD;
    this.kinds[at] = kind;
    this.cores[at] = core;
    this.refs[at] = ref;
    this.addresses[at] = address;
    this.sizes[at] = size;
  }

  private simulateOldest(): void {
    const { machine, head } = this;
    const kind = this.kinds[head];
    const core = this.cores[head];
    this.head = (head + 1) % LOOK_AHEAD;
    this.waiting--;
    machine.site = this.refs[head];
    if (kind === REGISTER) machine.raccdRegister(core, this.addresses[head], this.sizes[head]);
    else if (kind === INVALIDATE) machine.raccdInvalidate(core);
    else if (kind === WRITE || this.method.name === 'pmu' || this.targets.has(machine.site)) {
      (kind === WRITE ? this.stores : this.loads).kept++;
      machine.port.access(core, this.addresses[head], this.sizes[head], kind === WRITE);
    }
  }
}
