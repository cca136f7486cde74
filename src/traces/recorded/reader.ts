import { UsageError } from '../../support/errors.js';
import type { Chunks } from '../../support/input.js';
import { EventBatch, type EventReader } from '../events/batch.js';
import type { Site } from '../events/program.js';
import { BlockDecoder } from './block.js';
import { ByteReader, Malformed } from './bytes.js';
import { FrameReader } from './frames.js';
import { headerSchema, type Mark, namesSchema, parseRecord, type RecordedRun } from './records.js';

/** Streams a recorded trace as events, a block at a time. */
export class RecordedReader implements EventReader {
  readonly batch = new EventBatch();
  readonly cores: number;
  /** Those that the events in `batch` point to. */
  marks: readonly Mark[] = [];
  private readonly sites = new Map<number, Site>();
  private block: BlockDecoder | undefined;

  static async open(bytes: Chunks, name: string): Promise<RecordedReader> {
    const frames = new FrameReader(bytes, name);
    try {
      return new RecordedReader(frames, name, parseRecord(headerSchema, (await frames.read()) ?? Buffer.alloc(0)));
    } catch (error) {
      await frames.close();
      throw explain(error, name);
    }
  }

  private constructor(
    private readonly frames: FrameReader,
    readonly name: string,
    readonly run: RecordedRun,
  ) {
    this.cores = run.cores;
  }

  get bytesRead(): number {
    return this.frames.bytesRead;
  }

  siteOf(id: number): Site | undefined {
    return this.sites.get(id);
  }

  async next(): Promise<boolean> {
    this.batch.length = 0;
    try {
      for (;;) {
        this.block?.fill(this.batch);
        if (this.batch.length > 0) return true;
        const frame = await this.frames.read();
        if (!frame) return false;
        const input = new ByteReader(frame);
        const { sites, marks } = parseRecord(namesSchema, input.section().bytes);
        for (const [id, site] of sites) this.sites.set(id, site);
        this.marks = marks;
        this.block = new BlockDecoder(input, this.cores);
      }
    } catch (error) {
      throw explain(error, this.name);
    }
  }

  close(): Promise<void> {
    return this.frames.close();
  }
}

function explain(error: unknown, name: string): unknown {
  if (!(error instanceof Malformed)) return error;
  return new UsageError(`${name}: the trace is damaged (${error.message}); copy or record it again`);
}
