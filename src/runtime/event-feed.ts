import { EventEmitter } from 'eventemitter3';
import type { Engine } from '../scheduling/engine/engine.js';
import { DEPENDS, ENDED, FAILED, JournalReader, SPAWNED, STARTED, STOLEN } from '../scheduling/engine/journal.js';
import { UsageError } from '../support/errors.js';
import { checkChoice, show } from '../support/options.js';
import { EVENT_NAMES, type RuntimeEvents } from './events.js';
import { History } from './history.js';

/** Milliseconds between deliveries of task events while the program is not calling the runtime. */
const DELIVERY_PERIOD = 20;

type Listener = (...args: never[]) => void;

/** Turns the journal into events and history. While nobody wants either, nothing is written to the journal. */
export class EventFeed {
  readonly journal = new JournalReader();
  readonly history: History | undefined;
  private readonly emitter = new EventEmitter<keyof RuntimeEvents>();
  private timer: NodeJS.Timeout | undefined;
  private delivering = false;
  private stopped = false;

  /** `flush` brings in the journal pages that other threads have opened. */
  constructor(
    private readonly engine: Engine,
    private readonly wantsTimeline: boolean,
    private readonly flush: () => void,
  ) {
    this.history = engine.settings.records ? new History(engine) : undefined;
    this.adjust();
  }

  subscribe(method: 'on' | 'once' | 'off', event: keyof RuntimeEvents, listener: Listener): void {
    checkChoice('event', event, EVENT_NAMES);
    if (typeof listener !== 'function')
      throw new UsageError(`rt.${method}: expected a function; got ${show(listener)}`);
    this.emitter[method](event, listener as () => void);
    this.adjust();
  }

  /** A listener's exception is the program's own: it surfaces as uncaught, and leaves the runtime intact. */
  emit<E extends keyof RuntimeEvents>(event: E, ...args: Parameters<RuntimeEvents[E]>): void {
    try {
      this.emitter.emit(event, ...args);
    } catch (error) {
      process.nextTick(() => {
        throw error;
      });
    }
  }

  deliver(): void {
    if (this.delivering || !(this.timer || this.history || this.journal.isOpen)) return;
    this.flush();
    const batch: [what: number, id: number, kernel: number, b: number, time: number][] = [];
    this.journal.read((what, id, a, b, c) => {
      this.history?.add(what, id, a, b, c);
      if (this.timer && what !== DEPENDS) batch.push([what, id, a, b, what === SPAWNED ? -1 : c]);
    });
    if (batch.length === 0) return;
    this.delivering = true;
    for (const [what, id, kernelId, b, time] of batch.sort((one, other) => one[4] - other[4])) {
      const kernel = this.engine.kernels.get(kernelId).name;
      if (what === SPAWNED) {
        this.emit('taskSpawn', { id, kernel, parent: b < 0 ? undefined : b });
      } else if (what === STARTED || what >= STOLEN) {
        this.emit('taskStart', { id, kernel, worker: b, time, stolen: what !== STARTED });
      } else {
        const status = what === ENDED ? 'done' : what === FAILED ? 'failed' : 'skipped';
        this.emit('taskEnd', { id, kernel, worker: b, time, status });
      }
    }
    this.delivering = false;
    this.adjust();
  }

  stop(): void {
    this.deliver();
    this.stopped = true;
    this.adjust();
  }

  private adjust(): void {
    const listening = !this.stopped && this.emitter.eventNames().some((event) => event.startsWith('task'));
    this.engine.status.tracing = listening || this.wantsTimeline;
    if (listening) {
      this.timer ??= setInterval(() => this.deliver(), DELIVERY_PERIOD).unref();
    } else {
      clearInterval(this.timer);
      this.timer = undefined;
    }
  }
}
