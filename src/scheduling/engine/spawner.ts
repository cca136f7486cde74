import { Dependences } from '../../graph/dependences.js';
import { checkOptions, checkWhole } from '../../support/options.js';
import type { SpawnOptions } from '../../tasks/kernel.js';
import { ArgumentWriter, type RegionSource } from '../arguments/writer.js';
import { NO_TOKEN, type Token } from '../memory/extras.js';
import { type GatePlan, GateTable } from '../memory/gate-table.js';
import { sizeClassOf, wordsIn } from '../memory/heap.js';
import type { Signature } from '../memory/kernel-table.js';
import { laneOf, queueOfLane } from '../memory/ready-queues.js';
import { COUNTERS } from '../memory/status.js';
import { CELL_WORDS, GATE, HEADER_WORDS, NO_TASK, type Task, UNFINISHED } from '../memory/task-table.js';
import type { Homes } from '../policy/homes.js';
import { estimateCost } from '../policy/planning/estimate-cost.js';
import type { Planner } from '../policy/planning/planner.js';
import { declareTask, declareWeakTask } from './accesses.js';
import type { Engine } from './engine.js';
import { GroupLocks } from './exclusion.js';
import { InFlight } from './in-flight.js';
import { DEPENDS, SPAWNED } from './journal.js';

/** A task that has ended is remembered, and so its edges are counted, for at least this many later spawns. */
const REMEMBERED_TASKS = 2 ** 20;
/** Every descriptor has room for this many edges. */
const INLINE_EDGES = 4;
const SPAWN_OPTIONS = ['priority', 'node', 'signal'];
const HIGHEST_PRIORITY = 1e9;

/** The first round of a task that repeats. Its edges within the replay are not discovered, but given. */
export interface FirstRound {
  readonly id: number;
  /** The id of its last round, which is the one that later tasks depend on. */
  readonly lastId: number;
  readonly rounds: number;
  /** The number of the replay's first task. */
  readonly firstNumber: number;
  /** What it waits for within the replay, to start and to combine. */
  readonly pending: number;
  readonly combining: number;
  /** Commutative groups that it joins in any round. */
  readonly groups: readonly number[];
  /** Of its extra block. */
  readonly words: number;
}

/** What sets a task apart from a plain one. */
export interface Special {
  readonly token: Token;
  readonly flags?: number;
  readonly round?: FirstRound;
}

/** Turns a kernel and its arguments into a task with its edges. The host has one, and so has each worker, for children. */
export class Spawner {
  readonly dependences: Dependences;
  readonly inFlight: InFlight;
  readonly writer: ArgumentWriter;
  /** The id of the task spawned last. */
  lastId = 0;
  phase = 0;
  private readonly locks: GroupLocks;
  /** The number of the latest join, and how many failures there had been at the last look. */
  private join = 0;
  private failuresSeen = 0;
  /** When the graph is recorded: the id of each task since the last `forget`, and the number of the first. */
  private ids: number[] = [];
  private firstNumber = 0;
  /** The numbers before this one that can still be predecessors are gates, to which no edge is counted. */
  private firstSibling = 0;

  constructor(
    private readonly engine: Engine,
    source: RegionSource,
    private readonly homes?: Homes,
    private readonly planner?: Planner,
  ) {
    this.dependences = engine.driver.structures?.dependences() ?? new Dependences();
    this.writer = new ArgumentWriter(engine.heap, engine.parcels, source, engine.settings.hasValues);
    this.locks = new GroupLocks(engine.heap);
    this.inFlight = new InFlight(engine.heap, engine.table, this.locks);
  }

  /** Later tasks will not depend on those so far. */
  forget(): void {
    this.dependences.clear();
    if (this.ids.length > 0) this.ids = [];
    this.firstNumber = this.inFlight.next;
    this.firstSibling = 0;
  }

  /** Before a parent's first child: makes the children wait for the parent's gates, wherever they use those addresses. */
  openGates(parent: Task): void {
    const { dependences, inFlight } = this;
    const { gates } = this.engine;
    for (const gate of gates.of(parent)) {
      const bounds = gates.bounds(gate);
      dependences.begin(inFlight.next);
      for (let i = 0; i < bounds.length; i += 2) dependences.guard(bounds[i], bounds[i + 1]);
      inFlight.borrow(gate);
    }
    this.firstSibling = inFlight.next;
    this.firstNumber = inFlight.next;
  }

  /** Throws for bad arguments or options. Otherwise `writer` holds the regions, and this is the descriptor's size class. */
  check(signature: Signature, args: unknown, options: SpawnOptions | undefined): number {
    if (options !== undefined) this.checkSpawnOptions(signature, options);
    this.writer.check(signature, args as Record<string, unknown>);
    return sizeClassOf(HEADER_WORDS + this.writer.size + INLINE_EDGES * CELL_WORDS);
  }

  /**
   * Spawns a task, and counts it in `row`. A child (`parent` is not NO_TASK) keeps one extra pending count, which
   * holds it back until its parent's kernel has returned. Bad arguments throw before anything has changed.
   */
  spawn(
    signature: Signature,
    args: unknown,
    options: SpawnOptions | undefined,
    parent: Task,
    row: number,
    special?: Special,
  ): Task {
    const { engine, writer, dependences, inFlight } = this;
    const { table, status } = engine;
    const sizeClass = this.check(signature, args, options);
    const task = engine.heap.allocate(sizeClass, false);

    const round = special?.round;
    const id = round ? round.id : status.newTaskIds(1);
    this.lastId = id >>> 0;
    const forgiven = parent ? table.forgiven(parent) : engine.failures.reported;
    table.initialise(task, sizeClass, id, signature.id, parent, forgiven);
    table.place(task, this.laneFor(options?.node, parent), options?.priority ?? (parent ? table.priority(parent) : 0));
    if (options?.priority) status.notePriority();
    writer.write(signature, task);
    if (this.planner?.wantsNext(writer.count, round?.rounds ?? 1)) {
      this.planner.observe(writer, {
        number: inFlight.next,
        lane: table.lane(task),
        isHinted: options?.node !== undefined,
        rounds: round?.rounds ?? 1,
        cost: estimateCost(signature, args, writer),
      });
    }
    if (dependences.needsCollection) {
      dependences.collect(engine.settings.graph ? 0 : Math.min(inFlight.oldest, inFlight.next - REMEMBERED_TASKS));
    }
    let plans: GatePlan[] | undefined;
    if (signature.startsEarly && !round) plans = declareWeakTask(dependences, inFlight.next, writer);
    else declareTask(dependences, inFlight.next, writer, !parent && !round && this.allowsJoins());
    const { predecessors, shared, isJoined } = dependences;
    const own = this.firstSibling === 0 ? predecessors.size : this.edgesToSiblings();
    const edges = isJoined ? own + shared.members.size : own;
    status.count(row, COUNTERS.tasks, 1);
    status.count(row, COUNTERS.edges, edges);
    if (engine.settings.records || status.tracing) this.record(signature, parent, round?.lastId ?? this.lastId);
    engine.driver.spawned?.(task, parent, edges, writer.size);
    const extraWords = special || plans ? this.addExtras(task, special, plans) : 0;
    if (isJoined) predecessors.append(this.join);
    this.link(task, signature, extraWords, (parent || engine.driver.holdsTasks ? 1 : 0) + (round?.pending ?? 0), round);
    this.joinForNext(id);
    return task;
  }

  /** Takes on a descriptor that is no task of the program's, so that it is awaited and taken back like one. */
  addSilent(task: Task, words: number): void {
    this.inFlight.add(task, words);
    if (this.engine.settings.graph) this.ids.push(-1);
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

  private edgesToSiblings(): number {
    const { items, size } = this.dependences.predecessors;
    return items.subarray(0, size).filter((number) => number >= this.firstSibling).length;
  }

  private record(signature: Signature, parent: Task, lastId: number): void {
    const { journal, table, settings } = this.engine;
    journal.write(SPAWNED, this.lastId, signature.id, parent ? table.id(parent) : -1, parent ? -1 : this.phase);
    if (!settings.graph) return;
    this.ids.push(lastId);
    const { predecessors, shared, isJoined } = this.dependences;
    const own = predecessors.items.subarray(0, predecessors.size);
    for (const number of isJoined ? [...shared.members, ...own] : own) {
      if (number < this.firstSibling) continue;
      // A task of the same replay is listed under its last round, which is as many rounds ahead as this one's.
      const listed = this.ids[number - this.firstNumber];
      journal.write(DEPENDS, this.lastId, listed > this.lastId ? listed - (lastId - this.lastId) : listed, 0, 0);
    }
  }

  /** Returns the words of the task's extra block. */
  private addExtras(task: Task, special: Special | undefined, plans: readonly GatePlan[] = []): number {
    const { engine } = this;
    const { token = NO_TOKEN, flags = 0, round } = special ?? {};
    engine.table.setFlags(task, flags);
    const needed = round?.words ?? GateTable.wordsFor(plans);
    const words = needed > 0 || token !== NO_TOKEN ? engine.extras.add(task, token, needed) : 0;
    if (round) {
      const { predecessors, combinedAfter, groups } = this.dependences;
      predecessors.keepBefore(round.firstNumber);
      combinedAfter.keepBefore(round.firstNumber);
      for (const group of round.groups) groups.add(group);
      groups.seal();
    } else if (plans.length > 0) {
      for (const [i, gate] of engine.gates.write(task, plans).entries()) {
        const { predecessors } = plans[i];
        this.hang(gate, engine.gates.firstCell(gate), predecessors, predecessors.length, 0);
      }
      engine.endWhatIsDue();
    }
    return words;
  }

  private link(
    task: Task,
    signature: Signature,
    extraWords: number,
    held: number,
    round: FirstRound | undefined,
  ): void {
    const { engine } = this;
    const { table } = engine;
    const { predecessors, combinedAfter, groups } = this.dependences;
    let words = wordsIn(table.sizeClass(task));
    let cell = task + HEADER_WORDS + this.writer.size;
    const cellWords = (predecessors.size + combinedAfter.size) * CELL_WORDS;
    if (cell + cellWords > task + words || groups.size > 0) {
      cell = this.addAnnex(task, cellWords);
      words += wordsIn(engine.heap.words[table.annex(task)]);
    }
    this.inFlight.add(task, words + extraWords);
    if (signature.reduces) cell = this.orderCombining(task, cell, round?.combining ?? 0);
    this.hang(task, cell, predecessors.items, predecessors.size, held);
  }

  /** A join merges the failures that it passes on, so it serves no task to which one of them could have been reported. */
  private allowsJoins(): boolean {
    const { count, reported } = this.engine.failures;
    if (count !== this.failuresSeen) this.dependences.shared.forget();
    this.failuresSeen = count;
    return count === reported;
  }

  /** If the task just spawned waits for the same long runs as one before it, the next ones are likely to as well. */
  private joinForNext(id: number): void {
    const members = this.dependences.shared.propose(this.dependences.isJoined);
    if (members === undefined) return;
    const { heap, table, failures } = this.engine;
    const sizeClass = sizeClassOf(HEADER_WORDS + members.size * CELL_WORDS);
    const join = heap.allocate(sizeClass, true);
    table.initialise(join, sizeClass, id, 0, NO_TASK, failures.reported);
    table.setFlags(join, GATE);
    this.join = this.inFlight.next;
    this.addSilent(join, wordsIn(sizeClass));
    this.hang(join, join + HEADER_WORDS, members.items, members.size, 0);
    this.engine.endWhatIsDue();
  }

  /** Hangs the task on its predecessors. From the first edge on, another thread may run it. */
  private hang(task: Task, firstCell: number, predecessors: ArrayLike<number>, count: number, held: number): void {
    const { engine, inFlight } = this;
    const { table } = engine;
    table.setPending(task, count + held);
    let ended = 0;
    for (let i = 0, cell = firstCell; i < count; i++) {
      const entry = inFlight.entry(predecessors[i]);
      const outcome = entry > 0 ? table.addSuccessor(entry, cell, task) : 0 - entry;
      if (outcome === UNFINISHED) {
        cell += CELL_WORDS;
      } else {
        if (outcome !== 0) engine.failures.inherit(task, outcome);
        ended++;
      }
    }
    if (ended === count + held || (ended > 0 && table.satisfy(task, ended))) engine.release(task);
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
  private orderCombining(task: Task, firstCell: number, given: number): number {
    const { table } = this.engine;
    const { items, size } = this.dependences.combinedAfter;
    table.setCombining(task, size + given + 1);
    for (let i = 0; i < size; i++) {
      const entry = this.inFlight.entry(items[i]);
      if (entry <= 0 || table.addSuccessor(entry, firstCell + i * CELL_WORDS, -task) !== UNFINISHED) {
        table.satisfyCombining(task);
      }
    }
    return firstCell + size * CELL_WORDS;
  }
}
