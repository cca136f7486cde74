import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createMachine } from '../../../src/machine/index.js';
import { scratchFile } from '../../scratch.js';
import { setEncoding } from './set-encoding.js';

test('the guide to writing an encoding prints what it says', async () => {
  const guide = readFileSync(new URL('../../../docs/custom-encoding.md', import.meta.url), 'utf8');
  const block = (language) => new RegExp(`\`\`\`${language}\n(.*?)\n\`\`\``, 's').exec(guide)[1];
  const entry = fileURLToPath(new URL('../../../src/machine/index.ts', import.meta.url));
  const log = vi.spyOn(console, 'log').mockReturnValue();
  onTestFinished(() => log.mockRestore());
  await import(scratchFile('guide.ts', block('ts').replace("'homenode/machine'", JSON.stringify(entry))));
  expect(log.mock.calls.join('\n')).toBe(block('text'));
});

/** An exact encoding with some members replaced; three cores read a line, a fourth writes it, and the first reads. */
function runWith(changes, policy = {}, set = {}) {
  const create = () => setEncoding(changes);
  const sharers = { name: 'mine', summary: '', create, ...policy };
  const machine = createMachine({ machine: 'flat', set, policies: { sharers }, check: true });
  for (const core of [1, 2, 3]) machine.read(core, 0);
  machine.write(0, 0);
  machine.read(1, 0);
  return machine;
}

const keepingTheNewest = (tells) => (of) => ({
  add(entry, agent) {
    const other = [...of(entry)].find((sharer) => sharer !== agent) ?? -1;
    of(entry).clear();
    of(entry).add(agent);
    return tells ? other : -1;
  },
});

test('an encoding may drop a sharer if it says so, and the check finds one that does not', () => {
  const honest = runWith(keepingTheNewest(true));
  expect([honest.staleLoads, honest.counters().directory.displacements]).toEqual([0, 3]);
  expect(runWith(keepingTheNewest(false)).findings).toMatchObject([{ kind: 'stale-load', core: 1 }]);
});

test.each([
  [{ clear: undefined }, 'create returned no clear method'],
  [{ bits: undefined }, 'bits is undefined'],
  [{ add: () => undefined }, 'returned undefined; return -1'],
  [{ add: (_entry, agent) => agent }, 'another agent that loses its copy'],
  [{ add: () => -1 }, 'is empty right after add'],
  [{ list: () => 5 }, 'list returned 5'],
  [{ list: (_entry, into) => into.set([9]) ?? 1 }, 'list wrote agent 9'],
  [{ list: (_entry, into) => into.set([2, 2]) ?? 2 }, 'list wrote agent 2'],
])('a slip in an encoding is named: %o', (changes, message) => {
  expect(() => runWith(() => changes)).toThrow(message);
});

test('an encoding is refused where it says that it does not fit, or cannot record pages', () => {
  expect(() => runWith(() => ({}), { refuse: () => 'too few cores.' })).toThrow(
    'mine does not fit this machine: too few',
  );
  expect(() => runWith(keepingTheNewest(true), {}, { 'directory.granularity': 'page' })).toThrow('cannot record pages');
});
