import assemble from 'watr/compile';
import { instantiate } from '../../support/wasm.js';
import { CAPACITY, type EventBatch } from '../events/batch.js';
import type { Cursor } from './cursor.js';
import type { PlainLayout } from './grammars.js';
import {
  ACTIONS,
  ADDRESSES,
  CORES,
  COUNTS,
  KINDS,
  plainSource,
  REFS,
  SIZES,
  TEXT,
  TEXT_BYTES,
} from './plain-source.js';

const LF = 10;
/** Fewer events than this are copied one by one. */
const FEW = 48;

interface Exports {
  readonly memory: { readonly buffer: ArrayBuffer };
  scan(start: number, end: number, room: number, cores: number): number;
}

/** The compiled loop for one shape of line. Each takes much address space, so all the files of that shape share it. */
class Scanner {
  readonly scan: Exports['scan'];
  readonly memory: Uint8Array;
  /** The events and the fetches of the last scan. */
  readonly counts: Int32Array;
  /** The number of the reader whose text and actions the memory holds. */
  user = 0;
  private readonly columns: Pick<EventBatch, 'kinds' | 'cores' | 'addresses' | 'sizes' | 'refs'>;

  constructor({ memory: { buffer }, scan }: Exports) {
    this.scan = scan;
    this.memory = new Uint8Array(buffer);
    this.counts = new Int32Array(buffer, COUNTS, 2);
    this.columns = {
      kinds: new Uint8Array(buffer, KINDS, CAPACITY),
      cores: new Int32Array(buffer, CORES, CAPACITY),
      addresses: new Float64Array(buffer, ADDRESSES, CAPACITY),
      sizes: new Float64Array(buffer, SIZES, CAPACITY),
      refs: new Int32Array(buffer, REFS, CAPACITY),
    };
  }

  /** Appends the events of the last scan. */
  deliver(batch: EventBatch): void {
    const count = this.counts[0];
    const { kinds, cores, addresses, sizes, refs } = this.columns;
    if (count < FEW) {
      for (let i = 0; i < count; i++) batch.push(kinds[i], cores[i], addresses[i], sizes[i], refs[i]);
      return;
    }
    batch.kinds.set(kinds.subarray(0, count), batch.length);
    batch.cores.set(cores.subarray(0, count), batch.length);
    batch.addresses.set(addresses.subarray(0, count), batch.length);
    batch.sizes.set(sizes.subarray(0, count), batch.length);
    batch.refs.set(refs.subarray(0, count), batch.length);
    batch.length += count;
  }
}

const scanners = new Map<string, Scanner | undefined>();
let readers = 0;

/**
 * Reads lines as tools write them, in WebAssembly. It stops before the first line that differs in any way, and leaves
 * that to the grammar, which alone says what a format allows and why a line is refused.
 */
export class PlainLines {
  /** Of the last call. They are among the lines that it counts. */
  fetches = 0;
  private readonly number = ++readers;
  /** The scanner was last given these bytes, up to `to`; byte i lies at i + shift. */
  private bytes: Buffer | undefined;
  private to = 0;
  private shift = 0;

  /** Undefined where WebAssembly cannot run. The grammar then reads every line. */
  static open({ actions, sized = false }: PlainLayout, hasCores: boolean): PlainLines | undefined {
    const shape = `${hasCores} ${sized}`;
    if (!scanners.has(shape)) {
      const exports = instantiate<Exports>(assemble(plainSource(hasCores, sized)));
      scanners.set(shape, exports && new Scanner(exports));
    }
    const scanner = scanners.get(shape);
    return scanner && new PlainLines(scanner, actions);
  }

  private constructor(
    private readonly scanner: Scanner,
    private readonly actions: Int8Array,
  ) {}

  /** Returns the number of lines read. A line that names a core from `cores` up is left too. */
  read(cursor: Cursor, batch: EventBatch, cores: number): number {
    const { scanner } = this;
    const { bytes, at } = cursor;
    if (scanner.user !== this.number || bytes !== this.bytes || at >= this.to) this.load(bytes, at);
    const { shift } = this;
    cursor.at = scanner.scan(at + shift, this.to + shift, batch.room - batch.length, cores) - shift;
    scanner.deliver(batch);
    this.fetches = scanner.counts[1];
    return scanner.counts[0] + this.fetches;
  }

  /** Gives the scanner as many whole lines as fit. */
  private load(bytes: Buffer, from: number): void {
    const { scanner } = this;
    const text = bytes.subarray(from, from + TEXT_BYTES);
    scanner.memory.set(text, TEXT);
    scanner.memory.set(this.actions, ACTIONS);
    scanner.user = this.number;
    this.bytes = bytes;
    this.to = from + text.lastIndexOf(LF) + 1;
    this.shift = TEXT - from;
  }
}
