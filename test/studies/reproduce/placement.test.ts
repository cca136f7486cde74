import { expect, test } from 'vitest';
import study from '../../../src/studies/reproduce/placement/placement.js';
import { runTrials, under } from '../../../src/studies/reproduce/placement/trials.js';

test('the tables follow from the runs, and no run is made twice', async () => {
  const seen = [];
  const cycles = { 'first-touch': 100, interleave: 125, sammu: 50, grit: 80 };
  const outcomeOf = (trial) => {
    seen.push(JSON.stringify(trial));
    const time = cycles[trial.variant.set.placement] ?? 160;
    const ones = { remoteReads: 1, faults: 1, migrations: 1, replicas: 1, dramLatency: 1, dramEnergy: 1, accuracy: 1 };
    const policy = { coverage: 1, usefulFraction: 1, estimateAccuracy: 1 };
    return { cycles: time, interNodeBytes: 2 * time, ...ones, policy };
  };
  const map: any = async (_job, batches) => batches.map((batch) => batch.map(outcomeOf));
  const { tables, finding } = await study({ quick: false, map });
  const row = (label) => tables.flatMap(({ rows }) => rows).find(([first]) => first === label);

  expect(row('sammu')).toEqual(['sammu', 2, -0.5, 2, 2, -0.5, 2]);
  expect(row('sammu: time saved').slice(2, 4)).toEqual([10.9, 60]);
  expect(row('grit over on-touch: speed gained').slice(2, 4)).toEqual([60, 100]);
  expect(finding).toContain('sammu, at 2.00×');
  expect(new Set(seen).size).toBe(seen.length);
});

test('a trial keeps the schedule and changes only where pages lie', async () => {
  const program = { label: '', workload: 'sharing', params: { size: '16KiB', init: 'serial', passes: 1, rounds: 2 } };
  const setting = { machine: 'mapping-4x2', set: { 'l1.size': '1KiB', 'llc.size': '2KiB' } };
  const trials = ['first-touch', 'interleave', 'feedback'].map((name) => ({ program, setting, variant: under(name) }));
  const outcomes = await runTrials(trials);
  expect(outcomes.map(({ accuracy }) => accuracy)).toEqual([0.25, 0.25, 1]);
  expect(outcomes[2].remoteReads).toBeLessThan(outcomes[0].remoteReads / 10);
});
