import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { replay } from '../../src/studies/replay.js';
import { scratchFolder } from '../scratch.js';

const hasTools = ['valgrind', 'cc'].every((tool) => spawnSync(tool, ['--version']).status === 0);

// Without the C library, the program makes the same accesses under both tools, and none spans two lines.
const program = `
volatile double a[64][300];
void _start(void) {
  for (int j = 0; j < 300; j++) for (int i = 0; i < 64; i++) a[i][j] = a[63 - i][(j * j) % 300];
  __asm__ volatile("syscall" : : "a"(60), "D"(0));
}`;

test.skipIf(!hasTools || process.arch !== 'x64' || process.platform !== 'linux')(
  "a program's lackey trace gives the misses that cachegrind counts",
  async () => {
    const cwd = scratchFolder({ 'walk.c': program });
    const run = (command) => spawnSync(command, { cwd, shell: true, encoding: 'utf8' }).stderr;
    expect(run('cc -O1 -static -nostdlib walk.c -o walk')).toBe('');
    run('valgrind --tool=lackey --trace-mem=yes --log-file=trace ./walk');
    const counted = run('valgrind --tool=cachegrind --cache-sim=yes --D1=8192,4,64 ./walk').replaceAll(',', '');
    const [, reads, writes] = /D1 +misses: +\d+ +\( *(\d+) rd +\+ +(\d+) wr/.exec(counted);
    const { cores } = await replay(join(cwd, 'trace'), { set: { 'l1.size': 8192, 'l1.ways': 4 } });
    expect(cores).toMatchObject([{ readMisses: Number(reads), writeMisses: Number(writes) }]);
  },
);
