// The dependence patterns of Slaughter et al., "Task Bench: A Parameterized Benchmark for Evaluating Parallel Runtime
// Performance". patterns.c has the same definitions.
//
// Task `n` is in step `n / WIDTH` and column `n % WIDTH`. It checks the stamps in some cells of the step before, then
// stamps its own cell with `n + 1`. Steps alternate between two rows of cells, so a task also waits for the readers
// of the cell that it overwrites. In `independent`, every task has a cell of its own and no input.

export const PATTERNS = ['independent', 'stencil', 'fft', 'tree', 'all-to-all'] as const;
export type Pattern = (typeof PATTERNS)[number];

export const WIDTH = 16;
/** Doubles in a cell: one cache line. */
export const CELL = 8;

/** The columns that a task reads, rising. */
export function inputsOf(pattern: Pattern, step: number, column: number): number[] {
  const all = Array.from({ length: WIDTH }, (_, other) => other);
  if (pattern === 'stencil') return all.filter((other) => Math.abs(other - column) <= 1);
  if (pattern === 'fft') return all.filter((other) => other === column || other === (column ^ (1 << (step % 4))));
  if (pattern === 'tree') return [column >> 1];
  return pattern === 'all-to-all' ? all : [];
}

/** Every pattern repeats after this many tasks. */
export const PERIOD = 4 * WIDTH;

export function inputTable(pattern: Pattern): number[][] {
  return Array.from({ length: PERIOD }, (_, n) => inputsOf(pattern, Math.floor(n / WIDTH), n % WIDTH));
}

/** A chain of dependent operations, which takes as long in JavaScript as in C. */
export function spin(iterations: number): number {
  let x = 0.5;
  for (let i = 0; i < iterations; i++) x = x * 0.999 + 0.25;
  return x;
}

export function checkStamp(found: number, expected: number): void {
  if (found !== expected) throw new Error(`a task found stamp ${found} where ${expected} was due`);
}

/** Runs `tasks` tasks of `work` iterations each, and returns the seconds from the first spawn to the last task's end. */
export interface Contender {
  readonly name: string;
  run(pattern: Pattern, tasks: number, work: number): Promise<number>;
  close(): Promise<void>;
}
