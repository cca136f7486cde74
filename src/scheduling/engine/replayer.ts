// Iterative task graphs, as in Álvarez and Beltran, "Optimizing Iterative Data-Flow Scientific Applications Using Directed
// Cyclic Graphs".
import { type RoundNode, roundGraph } from '../../graph/round-graph.js';
import type { SpawnOptions } from '../../tasks/kernel.js';
import { Extras, NO_TOKEN, type Token } from '../memory/extras.js';
import { sizeClassOf, wordsIn } from '../memory/heap.js';
import type { Signature } from '../memory/kernel-table.js';
import { RoundTable } from '../memory/round-table.js';
import { COUNTERS } from '../memory/status.js';
import { GATE, HEADER_WORDS, NO_TASK, type Task } from '../memory/task-table.js';
import { declareTask } from './accesses.js';
import type { TaskArguments } from './driver.js';
import type { Engine } from './engine.js';
import { DEPENDS, SPAWNED } from './journal.js';
import type { Spawner } from './spawner.js';

/** A spawn that has been checked and put by. */
export interface RecordedTask extends TaskArguments {
  readonly signature: Signature;
  readonly args: unknown;
  readonly options: SpawnOptions | undefined;
  readonly sizeClass: number;
}

/** The tasks of one round, and their graph. */
export interface Round {
  readonly tasks: readonly RecordedTask[];
  readonly nodes: readonly RoundNode[];
}

export function roundOf(tasks: readonly RecordedTask[]): Round {
  return {
    tasks,
    nodes: roundGraph(tasks.length, (dependences, number, task) => declareTask(dependences, number, tasks[task])),
  };
}

const JOIN_CLASS = sizeClassOf(HEADER_WORDS);
const wordsOf = ({ signals }: RoundNode): number => RoundTable.wordsFor(signals[0].length + signals[1].length);

/**
 * Spawns a round once, as tasks that repeat. To the tasks before it each descriptor is its first round, and to those
 * after it its last; in between the workers go from round to round by themselves.
 */
export class Replayer {
  private serial = 0;

  constructor(
    private readonly engine: Engine,
    private readonly spawner: Spawner,
  ) {}

  /** `tokens` has one for each task. Throws, if at all, before anything is spawned. */
  replay(round: Round, count: number, tokens: readonly Token[]): void {
    const { engine, spawner } = this;
    const { table, status, heap, rounds } = engine;
    const { tasks, nodes } = round;
    const row = engine.settings.workerNodes.length;
    heap.makeRoom(nodes.flatMap((node, i) => [tasks[i]?.sizeClass ?? JOIN_CLASS, Extras.sizeClassFor(wordsOf(node))]));

    const firstId = status.newTaskIds(tasks.length * count);
    const firstNumber = spawner.inFlight.next;
    // Each keeps one more pending count, until all know their successors.
    const handles = nodes.map((node, i): Task => {
      if (i >= tasks.length) return this.addJoin(node, firstId);
      const { signature, args, options } = tasks[i];
      const ids = { id: firstId + i, lastId: (firstId + i + (count - 1) * tasks.length) >>> 0, firstNumber };
      const waits = { pending: node.pending[0] + 1, combining: node.combining[0], groups: node.groups };
      return spawner.spawn(signature, args, options, NO_TASK, row, {
        token: tokens[i],
        round: { ...ids, ...waits, rounds: count, words: wordsOf(node) },
      });
    });
    const named = (successors: readonly number[]): number[] =>
      successors.map((to) => (to < 0 ? -handles[~to] : handles[to]));
    for (const [i, { pending, combining, isChained, signals }] of nodes.entries()) {
      this.serial = (this.serial + 1) | 0;
      rounds.write(handles[i], {
        count,
        pending: pending[1],
        combining: tasks[i]?.signature.reduces ? combining[1] + 1 : 0,
        idStep: tasks.length,
        failsForGood: isChained,
        serial: this.serial,
        thisRound: named(signals[0]),
        nextRound: named(signals[1]),
      });
    }
    status.count(row, COUNTERS.tasks, (count - 1) * tasks.length);
    status.count(row, COUNTERS.edges, (count - 1) * nodes.reduce((sum, { edges }) => sum + edges.length, 0));
    if (engine.settings.records || status.tracing) this.record(round, count, firstId);
    for (const task of handles) if (table.satisfy(task, 1)) engine.release(task);
    engine.endWhatIsDue();
  }

  private addJoin(node: RoundNode, id: number): Task {
    const { heap, table, extras, failures } = this.engine;
    const join = heap.allocate(JOIN_CLASS, true);
    table.initialise(join, JOIN_CLASS, id, 0, NO_TASK, failures.reported);
    table.setFlags(join, GATE);
    table.setPending(join, node.pending[0] + 1);
    this.spawner.addSilent(join, wordsIn(JOIN_CLASS) + extras.add(join, NO_TOKEN, wordsOf(node)));
    return join;
  }

  private record({ tasks, nodes }: Round, count: number, firstId: number): void {
    const { journal, settings } = this.engine;
    for (let round = 1; round < count; round++) {
      const base = firstId + round * tasks.length;
      for (const [i, { signature }] of tasks.entries()) {
        journal.write(SPAWNED, (base + i) >>> 0, signature.id, -1, this.spawner.phase);
        if (settings.graph)
          for (const from of nodes[i].edges) journal.write(DEPENDS, (base + i) >>> 0, (base + from) >>> 0, 0, 0);
      }
    }
  }
}
