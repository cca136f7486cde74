import { expect, test } from 'vitest';
import { configurationPage, machineJsonSchema } from './reference.js';

// `npm run docs` writes these files anew.

test('the configuration page matches the schema', async () => {
  await expect(configurationPage()).toMatchFileSnapshot('../../docs/configuration.md');
});

test('so does the JSON Schema', async () => {
  await expect(`${JSON.stringify(machineJsonSchema(), null, 2)}\n`).toMatchFileSnapshot(
    '../../docs/machine.schema.json',
  );
});
