import { type FileHandle, mkdtemp, open, readdir, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UsageError } from '../support/errors.js';
import { type Chunks, explainFileError, type Input, inputName, readBytes } from '../support/input.js';

const CHUNK_BYTES = 256 * 1024;
/** With a file for each of many cores, every one of them holds a few chunks. */
const SMALL_CHUNK_BYTES = 32 * 1024;

/** One file of a trace. It can be read again even if it is a pipe, which is copied to a temporary file meanwhile. */
export class TraceSource {
  readonly name: string;
  private opened = false;
  private copy: Promise<FileHandle> | undefined;

  constructor(
    private readonly input: Input,
    private keeping: boolean,
    private readonly chunkBytes: number,
    /** As for `readBytes`. */
    private readonly mayBlock = false,
  ) {
    this.name = inputName(input);
  }

  /** Undefined for standard input and for a stream. */
  get path(): string | undefined {
    return typeof this.input === 'string' && this.input !== '-' ? this.input : undefined;
  }

  /** A second reading may start only when the first has reached the end. */
  read(): Chunks {
    const input = this.opened && this.copy ? this.readCopy(this.copy) : this.input;
    const chunks = readBytes(input, this.chunkBytes, this.mayBlock);
    const first = !this.opened;
    this.opened = true;
    return first && this.keeping ? this.copying(chunks) : chunks;
  }

  /** Says that there will be no second reading. */
  async release(): Promise<void> {
    const { copy } = this;
    this.keeping = false;
    this.copy = undefined;
    await copy?.then(
      (file) => file.close(),
      () => {},
    );
  }

  private async *copying(chunks: Chunks): Chunks {
    for await (const chunk of chunks) {
      if (this.keeping) await this.keep(chunk);
      yield chunk;
    }
  }

  private async keep(chunk: Buffer): Promise<void> {
    try {
      this.copy ??= namelessFile();
      await (await this.copy).writeFile(chunk);
    } catch (error) {
      const cause = (explainFileError(error, tmpdir()) as Error).message;
      throw new UsageError(`cannot keep a copy of ${this.name} to count its cores (${cause}); say --set cores=N`);
    }
  }

  private async *readCopy(copy: Promise<FileHandle>): AsyncGenerator<Buffer> {
    for (let position = 0; ; ) {
      const { buffer, bytesRead } = await (await copy).read({ buffer: Buffer.allocUnsafe(this.chunkBytes), position });
      if (bytesRead === 0) return;
      position += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  }
}

/** Unlinked while open, so that nothing is left behind however the process ends. */
async function namelessFile(): Promise<FileHandle> {
  const folder = await mkdtemp(join(tmpdir(), 'homenode-'));
  try {
    return await open(join(folder, 'trace'), 'w+');
  } finally {
    await rm(folder, { recursive: true, force: true }).catch(() => {});
  }
}

/** The files of a trace in the order of their cores. A folder stands for the files in it. */
export async function findSources(
  inputs: readonly Input[],
  mayReread: boolean,
  notes: string[],
): Promise<TraceSource[]> {
  let files = inputs;
  const [first] = inputs;
  if (inputs.length === 1 && (await statOf(first))?.isDirectory()) files = await filesIn(first as string);
  else if (inputs.every((input) => typeof input === 'string')) files = undoShellOrder(inputs, notes);
  if (files.length === 0)
    throw new UsageError(inputs.length > 0 ? `${first} is an empty folder` : 'name a trace to replay');
  if (files.filter((input) => input === '-').length > 1)
    throw new UsageError('standard input can be only one of the files');

  const keep = mayReread && files.length === 1 && (await anyPipe(files));
  return files.map((input) => new TraceSource(input, keep, files.length > 8 ? SMALL_CHUNK_BYTES : CHUNK_BYTES));
}

/** Whether one of the inputs can be read only once. A path may name a pipe too, as the shell's `<(command)` does. */
export async function anyPipe(inputs: readonly Input[]): Promise<boolean> {
  if (inputs.some((input) => typeof input !== 'string' || input === '-')) return true;
  const found = await Promise.all(inputs.map(statOf));
  return found.some((stats) => stats && !stats.isFile() && !stats.isDirectory());
}

async function statOf(input: Input): Promise<Awaited<ReturnType<typeof stat>> | undefined> {
  return typeof input === 'string' && input !== '-' ? stat(input).catch(() => undefined) : undefined;
}

async function filesIn(folder: string): Promise<string[]> {
  try {
    const names = (await readdir(folder)).filter((name) => !name.startsWith('.'));
    return sortedByNumber(names).map((name) => join(folder, name));
  } catch (error) {
    throw explainFileError(error, folder);
  }
}

/** Making the first collator takes as long as replaying a short trace, so one file goes without. */
function sortedByNumber(names: readonly string[]): readonly string[] {
  return names.length < 2 ? names : names.toSorted(new Intl.Collator('en', { numeric: true }).compare);
}

/** A shell expands `p*.trace` to p0, p1, p10, p2, which nobody means. Any other order is the user's own. */
function undoShellOrder(paths: readonly string[], notes: string[]): readonly string[] {
  const numeric = sortedByNumber(paths);
  const plain = (path: string): string => path.replace(/[^\da-z]/gi, '');
  const sortedBy = (key: (path: string) => string): boolean =>
    paths.every((path, i) => i === 0 || key(paths[i - 1]) <= key(path));
  if (paths.every((path, i) => path === numeric[i]) || !(sortedBy(String) || sortedBy(plain))) return paths;
  if (new Set(paths.map((path) => path.replace(/\d+/g, '0'))).size > 1) return paths;
  notes.push('The files came in alphabetical order: gave them to the cores in the order of their numbers.');
  return numeric;
}
