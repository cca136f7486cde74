import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { firstLine, type Koffi, loadKoffi } from '../../support/koffi.js';
import { Cache } from './cache.js';
import { Compiler, OUTPUT } from './compiler.js';

/** A C function `int loop(void *, ...)`. */
export type Compiled = (...pointers: ArrayBufferView[]) => number;

/** Turns C into functions, through the cache. Its errors are reasons that can stand in a note. */
export class Toolchain {
  readonly cache = new Cache();
  /** Spent in the compiler so far. */
  seconds = 0;
  private readonly compiler = new Compiler();
  private readonly koffi: Koffi = loadKoffi();

  build(source: string, pointers: number): Compiled {
    const key = this.compiler.identity + source;
    const load = (file: string): Compiled => this.koffi.load(file).func('loop', 'int', Array(pointers).fill('void *'));
    const loadIfPossible = (file: string | undefined): Compiled | undefined => {
      try {
        return file ? load(file) : undefined;
      } catch {
        // The cache may lie on a file system from which no code may run.
        return undefined;
      }
    };
    const cached = loadIfPossible(this.cache.find(key)?.file);
    if (cached) return cached;

    const [start, folder] = [performance.now(), this.workFolder()];
    try {
      this.compiler.compile(source, folder);
      const made = join(folder, OUTPUT);
      try {
        return loadIfPossible(this.cache.keep(key, readFileSync(made), 'so')) ?? load(made);
      } catch (error) {
        throw new Error(`the C compiler made no library that can be loaded (${firstLine(error)})`);
      }
    } finally {
      rmSync(folder, { recursive: true, force: true });
      this.seconds += (performance.now() - start) / 1000;
    }
  }

  /** Compiles and runs a function of one line. */
  check(): void {
    const cell = Int32Array.of(6);
    if (this.build('int loop(int *cell) { return 7 * *cell; }\n', 1)(cell) !== 42) {
      throw new Error('the C compiler made code that gives a wrong result');
    }
  }

  private workFolder(): string {
    let reason = '';
    for (const parent of [tmpdir(), this.cache.folder ?? []].flat()) {
      try {
        return mkdtempSync(join(parent, 'homenode-'));
      } catch (error) {
        reason ||= firstLine(error);
      }
    }
    throw new Error(`there is no folder to compile in (${reason})`);
  }
}
