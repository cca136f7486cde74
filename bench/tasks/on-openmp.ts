import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { output } from '../support/measure.js';
import type { Contender } from './patterns.js';

/** LLVM's runtime implements GCC's entry points too, so one object file links against either. */
const LIBRARIES = { libgomp: '-lgomp', libomp: '-l:libomp.so.5' };

/**
 * Both slow down as unfinished tasks pile up, libgomp without bound. So each run is tried with a `taskwait` after every
 * so many tasks, and the best time counts. homenode gets no such help.
 */
const BATCHES: Record<string, number[]> = { libgomp: [128, 1024], libomp: [256, 2 ** 30] };

export interface OpenMpProgram {
  readonly name: string;
  /** Returns the number that the program prints. */
  run(threads: number, ...args: (string | number)[]): number;
}

/** Builds a C file of this folder against each OpenMP runtime that is installed, and says which it skips. */
export function buildOpenMp(source: string): OpenMpProgram[] {
  const folder = mkdtempSync(join(tmpdir(), 'homenode-bench-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const object = join(folder, 'program.o');
  try {
    const file = fileURLToPath(new URL(source, import.meta.url));
    output('gcc', ['-O2', '-fopenmp', '-ffp-contract=off', '-c', file, '-o', object]);
  } catch {
    console.log(`Skipping libgomp and libomp: gcc -fopenmp cannot compile ${source} here.`);
    return [];
  }
  return Object.entries(LIBRARIES).flatMap(([name, flag]) => {
    const program = join(folder, name);
    try {
      output('gcc', [object, '-o', program, flag, '-lm']);
    } catch {
      console.log(`Skipping ${name}: it is not installed.`);
      return [];
    }
    const run = (threads: number, ...args: (string | number)[]): number =>
      Number(output(program, args.map(String), { OMP_NUM_THREADS: String(threads) }));
    return [{ name, run }];
  });
}

export function onOpenMp(threads: number): Contender[] {
  return buildOpenMp('patterns.c').map(({ name, run }) => ({
    name,
    run: async (pattern, tasks, work) =>
      Math.min(...BATCHES[name].map((batch) => run(threads, pattern, tasks, work, batch))),
    close: async () => {},
  }));
}
