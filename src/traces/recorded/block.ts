/**
 * One block of a recorded trace: a bounded number of events, coded without regard to other blocks.
 *
 * Events that differ only in their address form a stream, whose addresses are stored as PRSDs. Each core's order of streams
 * is coded by guessing that a stream is followed by the one that followed it last time, and keeping only the number
 * of right guesses and the stream at each wrong one. The schedule says for how many events each core runs in turn.
 */

import { grown } from '../../support/grow.js';
import { LoopFinder, type LoopSink } from '../compression/loop-finder.js';
import { type EventBatch, MARK } from '../events/batch.js';
import { type ByteReader, ByteWriter, Malformed } from './bytes.js';
import { DEEPEST_NEST, type Descriptor, PrsdExpander } from './prsd.js';

const MOST_EVENTS = 2 ** 22;
const MOST_STREAMS = 2 ** 16;
/** The most events of one core that wait for the loop finder. */
const BATCH = 2 ** 12;

class RefEncoder {
  readonly out = new ByteWriter();
  successor: RefEncoder | undefined = undefined;
  private previousStart = 0;

  constructor(
    readonly id: number,
    readonly kind: number,
    readonly size: number,
    readonly ref: number,
  ) {}

  writeAddress(address: number): void {
    this.begin(0, address);
  }

  writeLoop(start: number, stride: number, length: number): void {
    this.begin(1, start);
    this.out.signed(stride);
    this.out.unsigned(length);
  }

  private begin(loops: number, start: number): void {
    this.out.unsigned(loops);
    this.out.signed(start - this.previousStart);
    this.previousStart = start;
  }
}

class CoreEncoder implements LoopSink {
  readonly streams: RefEncoder[] = [];
  /** By ref and kind, then by size. */
  private readonly index = new Map<number, Map<number, RefEncoder>>();
  private readonly order = new ByteWriter();
  private last: RefEncoder | undefined = undefined;
  private guessed = 0;
  private readonly finder = new LoopFinder(this);
  // The events that wait: each one's stream, and its address.
  private ids = new Int32Array(1);
  private addresses = new Float64Array(1);
  private waiting = 0;

  add(kind: number, address: number, size: number, ref: number): void {
    let stream = this.last?.successor;
    if (stream !== undefined && stream.ref === ref && stream.kind === kind && stream.size === size) this.guessed++;
    else {
      stream = this.streamOf(kind, size, ref);
      this.order.unsigned(this.guessed);
      this.order.unsigned(stream.id);
      this.guessed = 0;
      if (this.last) this.last.successor = stream;
    }
    this.last = stream;
    if (this.waiting === this.ids.length) this.makeRoom();
    this.ids[this.waiting] = stream.id;
    this.addresses[this.waiting++] = address;
  }

  write(
    ids: Int32Array,
    addresses: Float64Array,
    strides: Float64Array,
    at: number,
    period: number,
    iterations: number,
  ): void {
    // A stream that comes twice in an iteration has no one stride, and goes address by address.
    const irregular: number[] = [];
    for (let i = at; i < at + period; i++) {
      const isAlone = ids.indexOf(ids[i], at) === i && ids.lastIndexOf(ids[i], at + period - 1) === i;
      if (isAlone) this.streams[ids[i]].writeLoop(addresses[i], strides[i - at], iterations);
      else irregular.push(i);
    }
    for (let done = 0; irregular.length > 0 && done < iterations; done++) {
      for (const i of irregular) this.streams[ids[i]].writeAddress(addresses[i + done * period]);
    }
  }

  writeIrregular(ids: Int32Array, addresses: Float64Array, from: number, to: number): void {
    for (let i = from; i < to; i++) this.streams[ids[i]].writeAddress(addresses[i]);
  }

  finish(out: ByteWriter): void {
    this.finder.find(this.ids, this.addresses, this.waiting, true);
    this.order.unsigned(this.guessed);
    out.section(this.order.bytes);
    out.unsigned(this.streams.length);
    for (const stream of this.streams) {
      out.unsigned(stream.kind);
      out.unsigned(stream.size);
      out.signed(stream.ref);
      out.section(stream.out.bytes);
    }
  }

  private makeRoom(): void {
    const { ids, addresses } = this;
    if (this.waiting < BATCH) {
      this.ids = grown(ids);
      this.addresses = grown(addresses);
      return;
    }
    const taken = this.finder.find(ids, addresses, BATCH, false);
    ids.copyWithin(0, taken);
    addresses.copyWithin(0, taken);
    this.waiting -= taken;
  }

  private streamOf(kind: number, size: number, ref: number): RefEncoder {
    const key = ref * (MARK + 1) + kind;
    const bySize = this.index.get(key) ?? new Map<number, RefEncoder>();
    let stream = bySize.get(size);
    if (!stream) {
      stream = new RefEncoder(this.streams.length, kind, size, ref);
      this.streams.push(stream);
      this.index.set(key, bySize.set(size, stream));
    }
    return stream;
  }
}

export class BlockEncoder {
  events = 0;
  private streams = 0;
  private readonly cores: CoreEncoder[];
  /** Apart, because turns and their lengths each repeat more than their pairs do. */
  private readonly turns = new ByteWriter();
  private readonly turnLengths = new ByteWriter();
  private core = 0;
  private turnStart = 0;

  constructor(cores: number) {
    this.cores = Array.from({ length: cores }, () => new CoreEncoder());
  }

  get isFull(): boolean {
    return this.events >= MOST_EVENTS || this.streams >= MOST_STREAMS;
  }

  add(kind: number, core: number, address: number, size: number, ref: number): void {
    if (core !== this.core) {
      this.endTurn();
      this.core = core;
    }
    const encoder = this.cores[core];
    const known = encoder.streams.length;
    encoder.add(kind, address, size, ref);
    this.streams += encoder.streams.length - known;
    this.events++;
  }

  /** The refs that occur in the block. */
  refs(): Set<number> {
    return new Set(this.cores.flatMap(({ streams }) => streams.map(({ ref }) => ref)));
  }

  finish(out: ByteWriter): void {
    this.endTurn();
    out.section(this.turns.bytes);
    out.section(this.turnLengths.bytes);
    for (const core of this.cores) core.finish(out);
  }

  private endTurn(): void {
    if (this.events === this.turnStart) return;
    this.turns.unsigned(this.core);
    this.turnLengths.unsigned(this.events - this.turnStart);
    this.turnStart = this.events;
  }
}

class RefDecoder {
  readonly kind: number;
  readonly size: number;
  readonly ref: number;
  readonly addresses = new PrsdExpander(() => this.read());
  successor: RefDecoder | undefined = undefined;
  private readonly input: ByteReader;
  private previousStart = 0;

  constructor(block: ByteReader) {
    this.kind = block.unsigned(MARK + 1);
    this.size = block.unsigned();
    this.ref = block.signed();
    this.input = block.section();
  }

  private read(): Descriptor {
    const { input } = this;
    const depth = input.unsigned(DEEPEST_NEST + 1);
    this.previousStart += input.signed();
    const loops = Array.from({ length: depth }, () => ({ stride: input.signed(), length: input.unsigned() }));
    return { start: this.previousStart, loops };
  }
}

class CoreDecoder {
  private readonly order: ByteReader;
  private readonly streams: RefDecoder[];
  private last: RefDecoder | undefined = undefined;
  private guessed: number;

  constructor(block: ByteReader) {
    this.order = block.section();
    this.streams = Array.from({ length: block.unsigned(MOST_STREAMS + 1) }, () => new RefDecoder(block));
    this.guessed = this.order.unsigned();
  }

  next(): RefDecoder {
    let stream = this.last?.successor;
    if (this.guessed > 0 && stream !== undefined) this.guessed--;
    else {
      stream = this.streams[this.order.unsigned(this.streams.length)];
      this.guessed = this.order.unsigned();
      if (this.last) this.last.successor = stream;
    }
    this.last = stream;
    return stream;
  }
}

export class BlockDecoder {
  private readonly turns: ByteReader;
  private readonly turnLengths: ByteReader;
  private readonly cores: CoreDecoder[];
  private core = 0;
  private leftInTurn = 0;

  constructor(block: ByteReader, cores: number) {
    this.turns = block.section();
    this.turnLengths = block.section();
    this.cores = Array.from({ length: cores }, () => new CoreDecoder(block));
  }

  /** Adds events until the batch is full or the block is used up. */
  fill(batch: EventBatch): void {
    while (batch.hasRoom) {
      while (this.leftInTurn === 0) {
        if (this.turns.atEnd) return;
        this.core = this.turns.unsigned(this.cores.length);
        this.leftInTurn = this.turnLengths.unsigned(MOST_EVENTS + 1);
      }
      this.leftInTurn--;
      const stream = this.cores[this.core].next();
      const address = stream.addresses.next();
      if (!(address >= 0 && address < 2 ** 53)) throw new Malformed('an address is out of range');
      batch.push(stream.kind, this.core, address, stream.size, stream.ref);
    }
  }
}
