import { placements } from '../../../machine/policies/placement/registry.js';
import type { Table } from '../../../report/study.js';
import type { Study, StudyContext } from '../common/study.js';
import { controllersTable, feedbackTable, mappingTable } from './cpu-papers.js';
import { gritTables, tafeTables } from './gpu-papers.js';
import { cpuPrograms, cpuSetting, shrinkOf } from './programs.js';
import { runGrid, under } from './trials.js';

/** Every policy on one machine, beside NAFT with first touch, on a program that suits NAFT and on one that defeats it. */
async function againstNaft(context: StudyContext): Promise<{ table: Table; finding: string }> {
  const setting = cpuSetting('mapping-4x2', context.quick);
  const { jacobi, blocks } = cpuPrograms(context.quick);
  const programs = [jacobi, blocks];
  const names = placements.policies.map(({ name }) => name);
  const outcomes = await runGrid(
    context,
    setting,
    programs,
    names.map((name) => under(name)),
  );
  const naft = outcomes[names.indexOf('first-touch')];
  const speedUp = (policy: number, program: number): number => naft[program].cycles / outcomes[policy][program].cycles;
  const best = (program: number): string => {
    const [policy] = [...names.keys()]
      .filter((index) => outcomes[index] !== naft)
      .sort((a, b) => speedUp(b, program) - speedUp(a, program));
    return `${names[policy]}, at ${speedUp(policy, program).toFixed(2)}× the speed of NAFT with first touch`;
  };
  const table: Table = {
    title: 'Every policy against NAFT with first touch',
    columns: [
      { title: 'Policy' },
      ...['Jacobi', 'Blocks'].flatMap((name) => [
        { title: `${name}: speed-up`, format: 'ratio' as const },
        { title: 'Traffic', format: 'change' as const },
        { title: 'Moves' },
      ]),
    ],
    rows: names.map((name, policy) => [
      name,
      ...outcomes[policy].flatMap(({ interNodeBytes, migrations, replicas }, program) => [
        speedUp(policy, program),
        interNodeBytes / naft[program].interNodeBytes - 1,
        migrations + replicas,
      ]),
    ]),
    notes: [
      `On ${setting.machine}. Jacobi's tasks initialise their own rows. Blocks is the sharing workload: one task fills the array, and then each node updates its own part.`,
      'Traffic is bytes between nodes, page copies included. Moves are migrations and replicas.',
    ],
    charts: [
      {
        kind: 'bars',
        x: 'Policy',
        y: 'Speed-up over NAFT',
        points: names.flatMap((x, policy) =>
          programs.map(({ label }, p) => ({ x, y: speedUp(policy, p), series: label })),
        ),
      },
    ],
  };
  const finding = `Where tasks initialise their own data, the best other policy is ${best(0)}; after a serial initialisation it is ${best(1)}.`;
  return { table, finding };
}

const study: Study = async (context) => {
  const { table, finding } = await againstNaft(context);
  return {
    title: 'Page placement, from first touch to multi-GPU',
    finding,
    tables: [
      table,
      await mappingTable(context),
      await feedbackTable(context),
      await controllersTable(context),
      ...(await gritTables(context)),
      ...(await tafeTables(context)),
    ],
    assumptions: [
      "The papers' programs are not ours, so the published figures give a trend to compare with, not a target.",
      'Times, traffic and faults are those of the computation, after the initialisation. On the GPU machines the host initialises the data.',
      'Under NAFT no task is stolen, so that every policy but tafe meets the same tasks on the same nodes.',
      'Periods grow with the run (paging.timeScale=auto), since these runs last milliseconds and those of the papers far longer.',
      `The shared caches and TLBs of mapping-4x2 and controllers-4 are ${shrinkOf(context.quick)} times smaller than the presets', so that small data exceeds them.`,
      ...(context.quick ? ['Quick: the data is a quarter of the usual size.'] : []),
    ],
  };
};

export default study;
