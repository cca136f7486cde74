import { INVALIDATE, MARK, READ, REGISTER, WRITE } from '../events/batch.js';
import {
  type ProgramObserver,
  RUNTIME_REF,
  type Site,
  type WatchedArray,
  type WatchedTask,
} from '../events/program.js';
import { BlockEncoder } from './block.js';
import { ByteWriter } from './bytes.js';
import { FrameWriter } from './frames.js';
import type { BlockNames, Mark, RecordedRun } from './records.js';

/** Marks and their regions wait as objects until their block is written; this bounds the memory they take. */
const MOST_MARK_PARTS = 2 ** 16;

export interface RefSource {
  /** The ref of the access that the machine is serving. */
  currentRef(): number;
  siteOf(id: number): Site | undefined;
}

/** Watches a machine and the program on it, and writes what they do to a compressed trace file. */
export class TraceRecorder implements ProgramObserver {
  private file: FrameWriter | undefined;
  private block: BlockEncoder;
  private marks: Mark[] = [];
  private markParts = 0;
  private readonly writtenSites = new Set<number>();
  /** By address, which no two arrays with any bytes share. */
  private readonly arrayIndices = new Map<number, number>();
  private arrays = 0;

  constructor(
    path: string,
    private readonly run: RecordedRun,
    private readonly refs: RefSource,
  ) {
    this.block = new BlockEncoder(run.cores);
    this.file = new FrameWriter(path);
    this.file.write(Buffer.from(JSON.stringify(run)));
  }

  issued(core: number, address: number, size: number, write: boolean): void {
    this.add(write ? WRITE : READ, core, address, size, this.refs.currentRef());
  }

  registered(core: number, address: number, size: number): void {
    this.add(REGISTER, core, address, size, RUNTIME_REF);
  }

  invalidated(core: number): void {
    this.add(INVALIDATE, core, 0, 0, RUNTIME_REF);
  }

  arrayCreated({ name, address, bytes, elementSize }: WatchedArray): void {
    this.arrayIndices.set(address, this.arrays++);
    this.mark(0, { type: 'array', array: { name, address, bytes, elementSize } });
  }

  taskStarted({ id, kernel, parent, regions }: WatchedTask, core: number): void {
    const plain = regions.map(({ argument, mode, array, address, rows, rowBytes, strideBytes }) => {
      if (!this.arrayIndices.has(array.address)) this.arrayCreated(array);
      return { argument, mode, array: this.arrayIndices.get(array.address) ?? 0, address, rows, rowBytes, strideBytes };
    });
    this.markParts += plain.length;
    this.mark(core, { type: 'start', id, kernel, parent, regions: plain });
  }

  taskEnded(_task: WatchedTask, core: number): void {
    this.mark(core, { type: 'end' });
  }

  taskwait(whole: boolean): void {
    this.mark(0, { type: 'taskwait', whole });
  }

  /** Completes the file. A second call does nothing. */
  close(): void {
    if (this.block.events > 0) this.writeBlock();
    const { file } = this;
    this.file = undefined;
    file?.close(true);
  }

  private mark(core: number, mark: Mark): void {
    this.markParts++;
    this.add(MARK, core, this.marks.push(mark) - 1, 0, RUNTIME_REF);
  }

  private add(kind: number, core: number, address: number, size: number, ref: number): void {
    this.block.add(kind, core, address, size, ref);
    if (this.block.isFull || this.markParts >= MOST_MARK_PARTS) this.writeBlock();
  }

  private writeBlock(): void {
    const names: BlockNames = { sites: this.newSites(), marks: this.marks };
    const out = new ByteWriter();
    out.section(Buffer.from(JSON.stringify(names)));
    this.block.finish(out);
    this.block = new BlockEncoder(this.run.cores);
    this.marks = [];
    this.markParts = 0;
    try {
      this.file?.write(out.bytes);
    } catch (error) {
      // A file with a block missing must never be completed.
      this.file?.close(false);
      this.file = undefined;
      throw error;
    }
  }

  private newSites(): BlockNames['sites'] {
    const sites: BlockNames['sites'] = [];
    for (const ref of this.block.refs()) {
      const id = ref >> 1;
      if (ref === RUNTIME_REF || this.writtenSites.has(id)) continue;
      this.writtenSites.add(id);
      const site = this.refs.siteOf(id);
      if (site) sites.push([id, { file: site.file, line: site.line, column: site.column, text: site.text }]);
    }
    return sites;
  }
}
