import { spawnSync } from 'node:child_process';
import { accessSync, closeSync, constants, openSync, readSync, realpathSync, statSync } from 'node:fs';
import { cpus } from 'node:os';
import { delimiter, resolve } from 'node:path';
import { firstLine } from '../../support/koffi.js';

const USUAL_NAMES = ['cc', 'gcc', 'clang'];
/** Milliseconds. */
const LONGEST_COMPILE = 60_000;
export const OUTPUT = 'loop.so';

/** Nothing here may change a result: no contraction, no reassociation. Nothing reads `errno` or the exception flags. */
const FLAGS = [
  ...['-O3', '-fno-fast-math', '-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math', '-fno-strict-aliasing'],
  process.arch === 'x64' ? '-march=native' : process.arch === 'arm64' ? '-mcpu=native' : [],
  ...['-w', '-pipe', '-fPIC', '-shared', '-o', OUTPUT, '-x', 'c', '-', '-lm'],
].flat();

function onPath(name: string): string | undefined {
  const folders = /[\\/]/.test(name) ? ['.'] : (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders
    .map((folder) => resolve(folder, name))
    .find((file) => {
      try {
        accessSync(file, constants.X_OK);
        return statSync(file).isFile();
      } catch {
        return false;
      }
    });
}

/** A home folder may be shared by computers of several kinds, and code for one must not run on another. */
function processor(): string {
  try {
    const [file, start] = [openSync('/proc/cpuinfo', 'r'), Buffer.alloc(8192)];
    const text = start.toString('latin1', 0, readSync(file, start));
    closeSync(file);
    const lines = text.split('\n\n')[0].match(/^(vendor_id|model|cpu family|flags|Features|CPU part|isa|cpu\s*:).*/gm);
    if (lines) return lines.join();
  } catch {
    // Not Linux.
  }
  return cpus()[0]?.model ?? '';
}

/** The system's C compiler. */
export class Compiler {
  /** Changes whenever the same C might give other code. Working it out starts no process. */
  readonly identity: string;
  private readonly file: string;
  private readonly words: readonly string[];
  private hasHung = false;

  /** Throws the reason if there is none. */
  constructor() {
    const named = process.env.CC?.trim() ?? '';
    const [name, ...words] = !named || onPath(named) ? [named] : named.split(/\s+/);
    const file = name ? onPath(name) : USUAL_NAMES.map(onPath).find(Boolean);
    if (!file)
      throw new Error(
        name ? `CC names ${name}, which was not found` : 'no C compiler (cc, gcc or clang) is on the PATH',
      );
    this.file = file;
    this.words = words;
    // In `ccache gcc` the compiler is the second word.
    const programs = [file, ...words.flatMap((word) => onPath(word) ?? [])].map((each) => {
      const { size, mtimeMs } = statSync(each);
      return [realpathSync(each), size, mtimeMs];
    });
    this.identity = JSON.stringify([programs, words, FLAGS, process.platform, process.arch, processor()]);
  }

  /** Leaves `OUTPUT` in the folder, or throws the reason. */
  compile(source: string, folder: string): void {
    const tooSlow = `the C compiler ${this.file} did not finish within ${LONGEST_COMPILE / 1000} s`;
    if (this.hasHung) throw new Error(tooSlow);
    const { status, signal, error, stderr } = spawnSync(this.file, [...this.words, ...FLAGS], {
      cwd: folder,
      input: source,
      encoding: 'utf8',
      env: { ...process.env, TMPDIR: folder },
      timeout: LONGEST_COMPILE,
      killSignal: 'SIGKILL',
    });
    this.hasHung = (error as NodeJS.ErrnoException | undefined)?.code === 'ETIMEDOUT';
    if (this.hasHung) throw new Error(tooSlow);
    if (status === 0) return;
    const said = stderr?.split('\n').find((line) => /error/.test(line)) ?? stderr?.trim();
    const ending = status === null ? (signal ?? error) : `exit status ${status}`;
    throw new Error(`the C compiler ${this.file} failed (${firstLine(said || ending)})`);
  }
}
