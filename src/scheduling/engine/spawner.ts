import { Dependences, UNTRACKED } from '../../graph/dependences.js';
import { checkOptions, checkWhole } from '../../support/options.js';
import type { SpawnOptions } from '../../tasks/kernel.js';
import { ArgumentWriter, type RegionSource } from '../arguments/writer.js';
import { sizeClassOf, wordsIn } from '../memory/heap.js';
import type { Signature } from '../memory/kernel-table.js';
import { laneOf, queueOfLane } from '../memory/ready-queues.js';
import { COUNTERS } from '../memory/status.js';
import { CELL_WORDS, HEADER_WORDS, type Task, UNFINISHED } from '../memory/task-table.js';
import type { Homes } from '../policy/homes.js';
import type { Engine } from './engine.js';
import { GroupLocks } from './exclusion.js';
import { InFlight } from './in-flight.js';
import { DEPENDS, SPAWNED } from './journal.js';

/** A task that has ended is remembered, and so its edges are counted, for at least this many later spawns. */
const REMEMBERED_TASKS = 2 ** 20;
/** Every descriptor has room for this many edges. */
const INLINE_EDGES = 4;
const SPAWN_OPTIONS = ['priority', 'node'];
const HIGHEST_PRIORITY = 1e9;

/** Turns a kernel and its arguments into a task with its edges. The host has one, and so has each worker, for children. */
export class Spawner {
  readonly dependences = new Dependences();
  readonly inFlight: InFlight;
  /** The id of the task spawned last. */
  lastId = 0;
  phase = 0;
  private readonly writer: ArgumentWriter;
  private readonly locks: GroupLocks;
  /** When the graph is recorded: the id of each task since the last `forget`, and the number of the first. */
  private ids: number[] = [];
  private firstNumber = 0;

  constructor(
    private readonly engine: Engine,
    source: RegionSource,
    private readonly homes?: Homes,
  ) {
    this.writer = new ArgumentWriter(engine.heap, engine.parcels, source, engine.settings.hasValues);
    this.locks = new GroupLocks(engine.heap);
    this.inFlight = new InFlight(engine.heap, engine.table, this.locks);
  }

  /** Later tasks will not depend on those so far. */
  forget(): void {
    this.dependences.clear();
    this.ids = [];
    this.firstNumber = this.inFlight.next;
  }

  /**
   * Spawns a task, and counts it in `row`. A child (`parent` is not NO_TASK) keeps one extra pending count, which
   * holds it back until its parent's kernel has returned. Bad arguments throw before anything has changed.
   */
  spawn(signature: Signature, args: unknown, options: SpawnOptions | undefined, parent: Task, row: number): Task {
    const { engine, writer, dependences } = this;
    const { table, status } = engine;
    if (options !== undefined) this.checkSpawnOptions(signature, options);
    writer.check(signature, args as Record<string, unknown>);
    const sizeClass = sizeClassOf(HEADER_WORDS + writer.size + INLINE_EDGES * CELL_WORDS);
    const task = engine.heap.allocate(sizeClass, false);

    const id = status.newTaskId();
    this.lastId = id >>> 0;
    table.initialise(
      task,
      sizeClass,
      id,
      signature.id,
      parent,
      parent ? table.forgiven(parent) : engine.failures.reported,
    );
    table.place(task, this.laneFor(options?.node, parent), options?.priority ?? (parent ? table.priority(parent) : 0));
    writer.write(signature, task);
    this.discover();
    const edges = dependences.predecessors.size;
    status.count(row, COUNTERS.tasks, 1);
    status.count(row, COUNTERS.edges, edges);
    if (engine.settings.records || status.tracing) this.record(signature, parent);
    engine.driver.spawned?.(task, parent, edges);
    this.link(task, signature, sizeClass, parent || engine.driver.holdsTasks ? 1 : 0);
    return task;
  }

  private checkSpawnOptions({ name }: Signature, options: SpawnOptions): void {
    checkOptions('spawn', options, SPAWN_OPTIONS);
    const { priority = 0, node = 0 } = options;
    const nodes = this.engine.policy.queueOfNode.length;
    if (Number.isInteger(priority) && Math.abs(priority) <= HIGHEST_PRIORITY && node >>> 0 === node && node < nodes)
      return;
    checkWhole(`kernel "${name}": priority`, priority, -HIGHEST_PRIORITY, HIGHEST_PRIORITY);
    checkWhole(`kernel "${name}": node (an index below rt.nodes)`, node, 0, nodes - 1);
  }

  private laneFor(node: number | undefined, parent: Task): number {
    const chosen = this.engine.driver.chooseNode?.(this.writer, node);
    if (chosen !== undefined) return laneOf(this.engine.policy.queueOfNode[chosen], false);
    const hinted = node === undefined ? -1 : this.engine.policy.queueOfNode[node];
    if (this.homes) return this.homes.laneFor(this.writer, hinted);
    if (hinted >= 0) return laneOf(hinted, false);
    return laneOf(parent ? queueOfLane(this.engine.table.lane(parent)) : 0, false);
  }

  private discover(): void {
    const { dependences, inFlight } = this;
    const { regions, parameters, count } = this.writer;
    if (dependences.needsCollection) {
      dependences.collect(this.engine.settings.graph ? 0 : Math.min(inFlight.oldest, inFlight.next - REMEMBERED_TASKS));
    }
    dependences.begin(inFlight.next);
    for (let i = 0; i < count; i++) {
      const { kind, elementSize } = parameters[i];
      const { storage, start, rows, cols, stride } = regions[i];
      if (kind === UNTRACKED || cols === 0) continue;
      let from = storage.address + start * elementSize;
      for (let row = 0; row < rows; row++, from += stride * elementSize) {
        dependences.access(kind, from, from + cols * elementSize);
      }
    }
    dependences.end();
  }

  private record(signature: Signature, parent: Task): void {
    const { journal, table, settings } = this.engine;
    journal.write(SPAWNED, this.lastId, signature.id, parent ? table.id(parent) : -1, parent ? -1 : this.phase);
    if (!settings.graph) return;
    this.ids.push(this.lastId);
    const { items, size } = this.dependences.predecessors;
    for (let i = 0; i < size; i++) journal.write(DEPENDS, this.lastId, this.ids[items[i] - this.firstNumber], 0, 0);
  }

  /** Hangs the task on its predecessors. From the first edge on, another thread may run it. */
  private link(task: Task, signature: Signature, sizeClass: number, held: number): void {
    const { engine, inFlight } = this;
    const { table } = engine;
    const { predecessors, combinedAfter, groups } = this.dependences;
    let words = wordsIn(sizeClass);
    let cell = task + HEADER_WORDS + this.writer.size;
    const cellWords = (predecessors.size + combinedAfter.size) * CELL_WORDS;
    if (cell + cellWords > task + words || groups.size > 0) {
      cell = this.addAnnex(task, cellWords);
      words += wordsIn(engine.heap.words[table.annex(task)]);
    }
    inFlight.add(task, words);
    if (signature.reduces) cell = this.orderCombining(task, cell);

    const { items, size } = predecessors;
    table.setPending(task, size + held);
    let ended = 0;
    for (let i = 0; i < size; i++) {
      const entry = inFlight.entry(items[i]);
      const outcome = entry > 0 ? table.addSuccessor(entry, cell, task) : 0 - entry;
      if (outcome === UNFINISHED) {
        cell += CELL_WORDS;
      } else {
        if (outcome !== 0) engine.failures.inherit(task, outcome);
        ended++;
      }
    }
    if (ended === size + held || (ended > 0 && table.satisfy(task, ended))) engine.release(task);
  }

  /** Returns the first of the annex's edge cells. */
  private addAnnex(task: Task, cellWords: number): number {
    const { heap, table } = this.engine;
    const { groups } = this.dependences;
    const sizeClass = sizeClassOf(CELL_WORDS + cellWords + 1 + groups.size);
    const annex = heap.allocate(sizeClass, true);
    heap.words[annex] = sizeClass;
    table.setAnnex(task, annex);
    if (groups.size > 0) {
      table.setLocks(task, annex + CELL_WORDS + cellWords);
      this.locks.writeList(table.locks(task), groups);
    }
    return annex + CELL_WORDS;
  }

  /** Returns the next unused edge cell. */
  private orderCombining(task: Task, firstCell: number): number {
    const { table } = this.engine;
    const { items, size } = this.dependences.combinedAfter;
    table.setCombining(task, size + 1);
    for (let i = 0; i < size; i++) {
      const entry = this.inFlight.entry(items[i]);
      if (entry <= 0 || table.addSuccessor(entry, firstCell + i * CELL_WORDS, -task) !== UNFINISHED) {
        table.satisfyCombining(task);
      }
    }
    return firstCell + size * CELL_WORDS;
  }
}
