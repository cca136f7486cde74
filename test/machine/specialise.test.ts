import { expect, test } from 'vitest';
import { presets } from '../../src/machine/build/presets.js';
import { createMachine } from '../../src/machine/index.js';
import { MachinePort } from '../../src/machine/port/port.js';
import { thresholds } from '../../src/machine/port/tiers.js';
import { Random } from '../../src/support/random.js';

function outcomeOf(machine) {
  const random = new Random(5);
  for (let step = 0; step < 600; step++) {
    const [core, address] = [random.below(4), 512 * random.below(200) + (step % 7 === 0 ? 2 ** 45 : 0)];
    if (step % 50 === 0) machine.raccdRegister(core, address, 4096);
    machine[step % 3 === 0 ? 'write' : 'read'](core, address, 4);
  }
  return { ...machine.counters(), findings: machine.findings };
}

const small = { 'bullion-s': { cores: 32, 'llc.size': '80KiB' }, 'jump-1': { 'llc.size': '64KiB' } };
const cases = [
  ...[...presets.keys()].map((name, index) => [name, ['full', 'pt', 'raccd'][index % 3], index % 2 === 0]),
  ['raccd-16', 'raccd+adr', false],
];

test.each(cases)('a specialised %s counts as a plain one does, with %s coherence', (machine, coherence, check) => {
  const [special, plain] = [true, false].map((isSpecialised) => {
    thresholds.specialisesNextAtOnce = isSpecialised;
    const built = createMachine({ machine, set: small[machine], coherence, check });
    return { outcome: outcomeOf(built), isShared: built.port.access === MachinePort.prototype.access };
  });
  expect(special.outcome).toEqual(plain.outcome);
  expect([special.isShared, plain.isShared]).toEqual([false, true]);
});
