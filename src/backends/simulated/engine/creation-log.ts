import { LINE } from '../../../scheduling/memory/heap.js';
import type { Task } from '../../../scheduling/memory/task-table.js';
import { grown } from '../../../support/grow.js';
import type { IntList } from './int-list.js';

// Each line of the task heap has a row, which describes the task that begins there.
/** The chunk that holds the task's record, or 0 if it has none. */
const CHUNK = 0;
const OFFSET = 1;
const ARGUMENT_WORDS = 2;
const ROW_WORDS = 3;

// A record has the lengths of its two lists, and then their numbers.
const BLOCKS = 0;
const EDGE_WORDS = 1;
const HEAD_WORDS = 2;

const CHUNK_WORDS = 2 ** 14;
const NO_WORDS = new Int32Array(0);

const rowOf = (task: Task): number => ((task / LINE) | 0) * ROW_WORDS;

/**
 * What the engine did to spawn each task that does not exist yet in simulated time. Hundreds of thousands may wait, so the
 * records lie end to end in chunks, and a chunk goes when its last record has been taken.
 */
export class CreationLog {
  /** The blocks of the dependence map in all records. */
  heldBlocks = 0;
  private rows = new Int32Array(2 ** 16);
  /** The chunks by number, how many records each has left, and the numbers that are free. */
  private readonly chunks: Int32Array[] = [NO_WORDS];
  private readonly records = [0, 0];
  private readonly freeNumbers: number[] = [];
  /** The chunk that is being written, and how far. */
  private chunk = 1;
  private end = 0;
  /** Where the last record begins, and its row; -1 once it takes no more edges. */
  private latest = 0;
  private latestRow = -1;

  constructor(private readonly chunkWords = CHUNK_WORDS) {
    this.chunks[1] = new Int32Array(chunkWords);
  }

  /** `blocks` are entries of `MapBlocks`. */
  add(task: Task, argumentWords: number, { items, size }: IntList): void {
    const row = rowOf(task);
    if (row + ROW_WORDS > this.rows.length) this.rows = grown(this.rows, 2 * row);
    if (this.end + HEAD_WORDS + size > this.chunks[this.chunk].length) this.openChunk(HEAD_WORDS + size);
    this.rows[row + ARGUMENT_WORDS] = argumentWords;
    this.latestRow = row;
    this.beginLatest();
    const { latest } = this;
    const words = this.chunks[this.chunk];
    words[latest + BLOCKS] = size;
    words[latest + EDGE_WORDS] = 0;
    for (let i = 0; i < size; i++) words[latest + HEAD_WORDS + i] = items[i];
    this.end += HEAD_WORDS + size;
    this.heldBlocks += size;
  }

  /** Adds to the last record, unless any has been taken since that one was added. */
  addEdge(predecessor: Task, cell: number): void {
    if (this.latestRow < 0) return;
    if (this.end + 2 > this.chunks[this.chunk].length) this.moveLatest();
    const words = this.chunks[this.chunk];
    words[this.end++] = predecessor;
    words[this.end++] = cell;
    words[this.latest + EDGE_WORDS] += 2;
  }

  has(task: Task): boolean {
    const row = rowOf(task);
    return row < this.rows.length && this.rows[row + CHUNK] !== 0;
  }

  /** This outlasts the task's record. */
  argumentWords(task: Task): number {
    return this.rows[rowOf(task) + ARGUMENT_WORDS];
  }

  /** Moves the task's record to the ends of two lists. An edge is its predecessor and then its cell. */
  take(task: Task, blocks: IntList, edges: IntList): void {
    const row = rowOf(task);
    const chunk = this.rows[row + CHUNK];
    const at = this.rows[row + OFFSET];
    const words = this.chunks[chunk];
    append(blocks, words, at + HEAD_WORDS, words[at + BLOCKS]);
    append(edges, words, at + HEAD_WORDS + words[at + BLOCKS], words[at + EDGE_WORDS]);
    this.heldBlocks -= words[at + BLOCKS];
    this.rows[row + CHUNK] = 0;
    this.latestRow = -1;
    if (--this.records[chunk] > 0) return;
    if (chunk === this.chunk) this.end = 0;
    else this.drop(chunk);
  }

  private beginLatest(): void {
    this.rows[this.latestRow + CHUNK] = this.chunk;
    this.rows[this.latestRow + OFFSET] = this.end;
    this.records[this.chunk]++;
    this.latest = this.end;
  }

  private moveLatest(): void {
    const record = this.chunks[this.chunk].subarray(this.latest, this.end);
    this.records[this.chunk]--;
    this.openChunk(2 * record.length);
    this.beginLatest();
    this.chunks[this.chunk].set(record);
    this.end = record.length;
  }

  private openChunk(leastWords: number): void {
    if (this.records[this.chunk] === 0) this.drop(this.chunk);
    this.chunk = this.freeNumbers.pop() ?? this.chunks.length;
    this.chunks[this.chunk] = new Int32Array(Math.max(this.chunkWords, leastWords));
    this.records[this.chunk] = 0;
    this.end = 0;
  }

  private drop(chunk: number): void {
    this.chunks[chunk] = NO_WORDS;
    this.freeNumbers.push(chunk);
  }
}

function append(list: IntList, words: Int32Array, from: number, count: number): void {
  const first = list.extend(count);
  const { items } = list;
  for (let i = 0; i < count; i++) items[first + i] = words[from + i];
}
