import { afterEach, expect, test, vi } from 'vitest';
import { Recalls } from '../../src/machine/protocol/recalls.js';
import { explore, exploredMachines } from './explore.js';

// With RaCCD the other machines have up to 340,000 states each; `npm run test:exhaustive` visits those.
const quick = [...Object.keys(exploredMachines).map((name) => [name, 'full']), ['no shared cache', 'raccd']];
const cases = quick.flatMap((pair) => ['msi', 'mesi', 'mesif'].map((protocol) => [...pair, protocol]));

afterEach(() => vi.restoreAllMocks());

test.each(cases)('every reachable state of %s with %s coherence under %s is sound', (name, coherence, protocol) => {
  expect(explore(exploredMachines[name], protocol, coherence)).toEqual({ states: expect.any(Number) });
});

test('the search finds as many states as a count on paper', () => {
  // One entry tracks one of two lines: three writers or seven sets of readers. Add the empty machine.
  expect(explore(exploredMachines['no shared cache'], 'msi', 'full')).toEqual({ states: 2 * (3 + 7) + 1 });
});

test('the search finds a planted fault, and the way to it', () => {
  vi.spyOn(Recalls.prototype, 'stopTracking').mockReturnValue(0);
  expect(explore(exploredMachines['two modules'], 'mesi', 'raccd').problem).toMatch(
    /^stale load after: start, .*registers/,
  );
});
