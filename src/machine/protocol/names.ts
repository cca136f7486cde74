import { z } from 'zod';
import { lastAtOrBelow } from '../../support/sorted.js';
import type { MachineConfig } from '../config/schema.js';

export interface NamedRange {
  readonly name: string;
  /** Virtual line numbers, half open. */
  readonly first: number;
  readonly end: number;
}

/** A set of physical lines that the user has picked. */
export interface Selection {
  has(line: number): boolean;
}

const ADDRESS_RANGE = /^(0x[0-9a-f]+)-(0x[0-9a-f]+)$/i;
/** `name[3::4]`: line 3 of an array, and every fourth after it. */
const STRIDED = /^(.+)\[(\d+)::([1-9]\d*)\]$/;

/** A configuration field that picks data: a list, or text with commas. */
export function selectors(initial: string[]): z.ZodType<string[]> {
  const error = 'a list of array names or of rising address ranges, such as x,y or 0x1000-0x3000';
  const split = (value: unknown): unknown =>
    typeof value === 'string' ? value.split(',').flatMap((item) => item.trim() || []) : value;
  const item = z.string({ error }).refine((text) => {
    const range = ADDRESS_RANGE.exec(text);
    return range ? Number(range[1]) < Number(range[2]) : !/^0x/i.test(text);
  }, error);
  return z.preprocess(split, z.array(item, { error })).default(initial);
}

/** Whether the value of such a field picks some lines, and not all or none. */
export function picksSome(items: readonly string[]): boolean {
  return items.length > 0 && !items.includes('all');
}

/** The machine's symbol table: what the program calls its data and its code. Policies pick and report data by it. */
export class AddressNames {
  /** By core: the kernel that it runs, if a driver has said so. */
  readonly running: (string | undefined)[] = [];
  /** Sorted by address. */
  private readonly ranges: NamedRange[] = [];
  private readonly known = new Set<string>();
  private readonly wanted: { key: string; name: string }[] = [];
  private readonly lineSize: number;
  private readonly linesPerPage: number;

  constructor(
    { lineSize, pageSize }: MachineConfig,
    private readonly pageOf: (frame: number) => number,
  ) {
    this.lineSize = lineSize;
    this.linesPerPage = pageSize / lineSize;
  }

  /** A line keeps the first name that it is given. */
  add(name: string, address: number, bytes: number): void {
    this.known.add(name);
    const end = Math.ceil((address + bytes) / this.lineSize);
    const index = lastAtOrBelow(this.ranges, end - 1, firstOf) + 1;
    const first = Math.max(Math.floor(address / this.lineSize), this.ranges[index - 1]?.end ?? 0);
    if (bytes > 0 && first < end) this.ranges.splice(index, 0, { name, first, end });
  }

  virtualLine(line: number): number {
    const frame = Math.floor(line / this.linesPerPage);
    return this.pageOf(frame) * this.linesPerPage + (line - frame * this.linesPerPage);
  }

  rangeAt(virtualLine: number): NamedRange | undefined {
    const range = this.ranges[lastAtOrBelow(this.ranges, virtualLine, firstOf)];
    return range !== undefined && virtualLine < range.end ? range : undefined;
  }

  /** The lines that the `items` of a configuration key pick. Address ranges are widened to whole `unit`s of bytes. */
  select(key: string, items: readonly string[], unit: number): Selection {
    if (items.includes('all')) return { has: () => true };
    const linesPerUnit = unit / this.lineSize;
    const spans: [first: number, end: number][] = [];
    const strides = new Map<string, [base: number, stride: number][]>();
    for (const item of items) {
      const range = ADDRESS_RANGE.exec(item);
      if (range) {
        const [first, end] = [Math.floor(Number(range[1]) / unit), Math.ceil(Number(range[2]) / unit)];
        spans.push([first * linesPerUnit, end * linesPerUnit]);
        continue;
      }
      const [, name = item, base = 0, stride = 1] = STRIDED.exec(item) ?? [];
      strides.set(name, [...(strides.get(name) ?? []), [Number(base), Number(stride)]]);
      this.wanted.push({ key, name });
    }
    return {
      has: (physical) => {
        const line = this.virtualLine(physical);
        if (spans.some(([first, end]) => line >= first && line < end)) return true;
        const range = strides.size > 0 ? this.rangeAt(line) : undefined;
        if (range === undefined) return false;
        const offset = line - range.first;
        return strides.get(range.name)?.some(([base, step]) => offset >= base && (offset - base) % step === 0) ?? false;
      },
    };
  }

  /** A sentence for each name that the configuration picks and that no data bears. */
  unmatched(): string[] {
    const missing = this.wanted.filter(({ name }) => !this.known.has(name));
    return [...new Set(missing.map(({ key, name }) => `${key} had no effect on "${name}": no array has that name.`))];
  }
}

const firstOf = ({ first }: NamedRange): number => first;
