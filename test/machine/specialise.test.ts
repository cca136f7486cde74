import { expect, test } from 'vitest';
import { presets } from '../../src/machine/build/presets/registry.js';
import { createMachine } from '../../src/machine/index.js';
import { specialise } from '../../src/machine/parts/base/specialise.js';
import { MachinePort } from '../../src/machine/port/port.js';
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

test.each([...[...presets.keys()].entries()])(
  'a specialised machine counts as a plain one does: %i, %s',
  (index, name) => {
    const set = { 'bullion-s': { cores: 32, 'llc.size': '80KiB' }, 'jump-1': { 'llc.size': '64KiB' } }[name];
    const options = { machine: name, set, coherence: ['full', 'pt', 'raccd'][index % 3], check: index % 2 === 0 };
    // The first machine of a process specialises itself.
    createMachine({ machine: 'flat' }).read(0, 0);
    const [plain, special] = [createMachine(options), createMachine(options)];
    specialise([special.port], Object.values(special.hardware));
    expect(outcomeOf(special)).toEqual(outcomeOf(plain));
    expect([plain, special].map(({ port }) => port.access === MachinePort.prototype.access)).toEqual([true, false]);
  },
);
