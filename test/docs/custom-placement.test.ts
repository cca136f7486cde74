import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchFile } from '../scratch.js';

test('the guide to writing a placement policy prints what it says', async () => {
  const guide = readFileSync(new URL('../../docs/custom-placement.md', import.meta.url), 'utf8');
  const block = (language) => new RegExp(`\`\`\`${language}\n(.*?)\n\`\`\``, 's').exec(guide)[1];
  const entry = fileURLToPath(new URL('../../src/machine/index.ts', import.meta.url));
  const log = vi.spyOn(console, 'log').mockReturnValue();
  onTestFinished(() => log.mockRestore());
  await import(scratchFile('guide.ts', block('ts').replace("'homenode/machine'", JSON.stringify(entry))));
  expect(log.mock.calls.join('\n')).toBe(block('text'));
});
