import { expect, test } from 'vitest';
import { measure } from '../../../src/studies/reproduce/measure.js';
import { PROBES } from '../../../src/studies/reproduce/numa/calibration.js';

test.each(PROBES.map((probe) => [probe.point.workload, probe.point.params.home ?? 'interleaved', probe] as const))(
  'bullion-s is calibrated: %s with its data on node %s',
  async (_, __, { point, figure }) => {
    const thinner = { ...point, options: { ...point.options, set: { sampling: 16_384 } } };
    const { published, ours } = figure(await measure(thinner));
    expect(Math.abs(Number(ours) / Number(published) - 1)).toBeLessThan(0.05);
  },
);
