import { divide } from '../../src/graph/cut/divide.js';
import { loadMachine } from '../../src/machine-files/load.js';
import { DataGraph } from '../../src/scheduling/policy/planning/data-graph.js';
import { hierarchyOf } from '../../src/scheduling/policy/planning/hierarchy.js';
import { withoutRepeats } from '../../src/scheduling/policy/planning/repeats.js';
import { ANCHORS, TaskLog, WRITES } from '../../src/scheduling/policy/planning/task-log.js';
import { DEFAULT_STEAL, SchedulingPolicy, spreadWorkers } from '../../src/scheduling/policy/scheduling-policy.js';
import { medians, timed } from '../support/measure.js';
import { figure, printTable, verdict } from '../support/table.js';

const TILE_BYTES = 2 ** 16;

function add(log: TaskLog, written: number, read: readonly number[]): void {
  log.addTask({ number: log.count, rounds: 1, arithmetic: 0, queue: 0, isHinted: false, followsWait: false });
  log.addUse(written * TILE_BYTES, (written + 1) * TILE_BYTES, 2, WRITES | ANCHORS);
  for (const tile of read) log.addUse(tile * TILE_BYTES, (tile + 1) * TILE_BYTES, 1, 0);
}

/** In place, so that there are as many pieces as tasks in a sweep. */
function stencil(tasks: number, sweeps: number): TaskLog {
  const [log, side] = [new TaskLog(), Math.round(Math.sqrt(tasks / sweeps))];
  for (let turn = 0; turn < sweeps * side ** 2; turn++) {
    const tile = turn % side ** 2;
    const [row, column] = [Math.floor(tile / side), tile % side];
    const around = [row > 0 && -side, row < side - 1 && side, column > 0 && -1, column < side - 1 && 1];
    add(
      log,
      tile,
      around.flatMap((step) => (step ? [tile + step] : [])),
    );
  }
  return log;
}

function cholesky(tasks: number): TaskLog {
  const [log, rows] = [new TaskLog(), Math.round(Math.cbrt(6 * tasks)) - 1];
  for (let k = 0; k < rows; k++) {
    for (let j = k; j < rows; j++) {
      for (let i = j; i < rows; i++) add(log, i * rows + j, j === k ? [k * rows + k] : [i * rows + k, j * rows + k]);
    }
  }
  return log;
}

export async function growth(): Promise<void> {
  const { config } = await loadMachine('bullion-s');
  const workerNodes = spreadWorkers(config, config.cores).map(({ node }) => node);
  const parts = hierarchyOf(
    new SchedulingPolicy({ regime: 'graph', steal: DEFAULT_STEAL, topology: config, workerNodes }),
  );
  const programs = {
    Cholesky: cholesky,
    'Stencil, 10 sweeps': (tasks: number) => stencil(tasks, 10),
    'Stencil, 1 sweep': (tasks: number) => stencil(tasks, 1),
  };
  const rows: string[][] = [];
  for (const [name, logOf] of Object.entries(programs)) {
    const logs = [logOf(100_000), logOf(1_000_000)];
    const steps = [0, 0];
    const partition = (whole: TaskLog, i: number): void => {
      const effort = { steps: 0 };
      divide(
        new DataGraph(withoutRepeats(whole, effort).log, effort).build(
          { workers: config.cores, nodes: config.nodes.length },
          effort,
        ),
        parts,
        0.01,
        effort,
      );
      steps[i] = effort.steps;
    };
    const [small, large] = await medians(
      3,
      logs.map((log, i) => () => timed(() => partition(log, i))),
    );
    const isMet = small < 1 && large <= 15 * small;
    rows.push([
      name,
      figure(small),
      figure(large),
      figure(large / small),
      figure((1e9 * small) / steps[0]),
      verdict(isMet),
    ]);
  }
  const header = ['Program', '100,000 tasks, s', '1,000,000, s', 'Growth', 'ns a step', 'Under 1 s, and at most 15×'];
  printTable('From the log of tasks to 16 parts', header, rows);
  console.log(`\nOn bullion-s a step is charged ${figure(config.runtime.planStep / config.clock)} ns.`);
}
