import { comparisonTable, type Figure } from '../common/comparison.js';
import type { Study } from '../common/study.js';
import { allarmTables } from './allarm.js';
import { alewifeLatencies, cenjuLatencies, otherLatencies } from './latencies.js';
import { precisionTable } from './precision.js';
import { smartHandlersTable } from './smart.js';
import { MODEL_WORK, modelErrors, WORKER, workerTable } from './worker.js';

const CALIBRATED =
  "The preset's latencies were fitted to this table, so it shows that the engine adds them up as the machine does, and predicts nothing.";

function worstError(figures: readonly Figure[]): string {
  const errors = figures.map(({ published, ours }) => Math.abs(Number(ours) / Number(published) - 1));
  return `${(100 * Math.max(...errors)).toFixed(1)}%`;
}

const directories: Study = async (context) => {
  const { quick } = context;
  const allarm = await allarmTables(context);
  const worker = workerTable();
  const alewife = alewifeLatencies();
  const cenju = cenjuLatencies(quick ? [16, 128] : [16, 128, 1024]);
  const model = modelErrors();
  const range = [Math.min(...worker.quotients), Math.max(...worker.quotients)].map((value) => value.toFixed(2));
  return {
    title: 'Classic directories and machines',
    finding: [
      `WORKER ${worker.wrongOnes === 0 ? `has exactly the ${worker.ones} published 1s` : `differs on ${worker.wrongOnes} of the published 1s`} and keeps the published order of ${worker.pairs - worker.swapped.length} of ${worker.pairs} pairs of protocols; its other ratios are ${range.join(' to ')} times the published ones.`,
      `The calibrated latencies are within ${worstError(alewife)} on Alewife and ${worstError(cenju)} on Cenju-4.`,
      `ALLARM changes directory evictions by ${allarm.evictions.toFixed(0)}% (published: -45%).`,
    ].join(' '),
    tables: [
      worker.table,
      comparisonTable('Alewife miss penalties', alewife, [
        `${CALIBRATED} The two rows with traps are not fitted: they come from the handler costs of the thesis.`,
      ]),
      comparisonTable('Cenju-4 load latencies', cenju, [CALIBRATED]),
      comparisonTable('Other latencies', otherLatencies(quick ? 128 : 1024), [
        'The Cenju-4 paper gives no cost for gathering, and the preset charges none. The JUMP-1 row is fitted.',
      ]),
      precisionTable(quick ? 10 : 100),
      ...allarm.tables,
      smartHandlersTable(),
      comparisonTable(
        'The worker-set model: mean error on WORKER',
        [
          { label: 'Without feedback', unit: '%', published: 3.61, ours: 100 * model.noFeedback },
          { label: 'With phases', unit: '%', published: -2.62, ours: 100 * model.phases },
        ],
        [
          `Simulated less predicted utilisation, as a share of the simulated, over the cells of the WORKER table, with ${MODEL_WORK} cycles of work before each access.`,
        ],
      ),
    ],
    assumptions: [
      `The thesis does not give WORKER's parameters. Ours: ${WORKER.rings} rings, read offset ${WORKER.readOffset}, write offset ${WORKER.writeOffset}, and ${WORKER.iterations} iterations after a first that warms the caches. It runs on the bare machine, with free barriers and no instructions between accesses, which makes traps weigh more than they did on Alewife.`,
      "Alewife's local store with one invalidation is read as a store to a line that a neighbour holds dirty.",
      'ALLARM runs our workloads under NAFT without stealing, as the paper keeps threads on their nodes, and leaves their initialisation out.',
      ...(quick ? ['Quick: no 1,024-node Cenju-4, fewer random sharers, and two programs for ALLARM.'] : []),
    ],
  };
};

export default directories;
