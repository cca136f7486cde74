import fc from 'fast-check';
import { expect, test } from 'vitest';
import { StepGraph } from '../../src/analysis/checks/step-graph.js';
import { Random } from '../../src/support/random.js';

test('remembered and shared searches answer as the transitive closure does', () => {
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const random = new Random(seed);
      const graph = new StepGraph();
      const steps = [graph.begin(0)];
      const ancestors = [new Set()];
      for (let n = 1; n < 150; n++) {
        steps.push(graph.begin(n));
        ancestors.push(new Set());
        // Mostly chains, now and then a wide join; questions come between the edges, and favour a few old steps.
        const edges = random.below(25) === 0 ? 60 : random.below(3);
        for (let edge = 0; edge <= edges; edge++) {
          const from = edges > 2 ? random.below(n) : Math.max(0, n - 1 - random.below(6));
          if (edge > 0) graph.follow(steps[from]);
          if (edge > 0) for (const id of [from, ...ancestors[from]]) ancestors[n].add(id);
          for (const goal of [random.below(n), random.below(Math.min(n, 8))]) {
            if (graph.isBefore(steps[goal]) !== ancestors[n].has(goal)) expect.fail(`${goal} before ${n}`);
          }
        }
      }
    }),
    { numRuns: 40 },
  );
});
