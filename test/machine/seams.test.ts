import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { policySections } from '../../src/machine/build/keys.js';
import { seams } from '../../src/machine/build/seams.js';
import { COHERENCE_MODES } from '../../src/machine/policies/coherence/registry.js';

test('no file outside the policies and the studies of their papers asks for a policy by its name, or for its options', () => {
  const source = new URL('../../src/', import.meta.url);
  const choices = [
    ...seams.map(({ key, policies }) => [key.split('.').at(-1), policies.map(({ name }) => name)]),
    // The first is the absence of a policy.
    ['coherence', COHERENCE_MODES.slice(1)],
  ];
  const asking = choices.map(
    ([key, names]) => new RegExp(`\\b${key}\\)?( [!=]== |\\.startsWith\\()'(${names.join('|')})'`),
  );
  expect(asking.some((pattern) => pattern.test("config.placement !== 'first-touch'"))).toBe(true);
  asking.push(new RegExp(`'(${[...policySections.keys()].join('|')})\\.\\w+'`));
  expect(asking.at(-1).test("valueAt(config, 'feedback.hints')")).toBe(true);
  const offenders = readdirSync(source, { recursive: true })
    .filter((file) => file.endsWith('.ts') && !/policies|reproduce/.test(file))
    .filter((file) => {
      const text = readFileSync(new URL(file, source), 'utf8');
      return asking.some((pattern) => pattern.test(text));
    });
  expect(offenders).toEqual([]);
});
