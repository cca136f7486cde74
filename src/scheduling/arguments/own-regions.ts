import { show } from '../../support/options.js';
import { elementTypeOf, type TypedArray } from '../../tasks/elements.js';
import { Region, type Storage } from '../../tasks/region.js';
import type { Parameter } from '../memory/kernel-table.js';
import type { TaskRegion } from './reader.js';
import type { RegionSource } from './writer.js';

type Own = Pick<TaskRegion, 'name' | 'mode' | 'storage' | 'start' | 'rows' | 'cols' | 'stride' | 'length'>;

/** What a running kernel may hand to its children: its regions, and its scratch storage. */
export class OwnRegions implements RegionSource {
  private readonly all: Own[];

  constructor(regions: readonly TaskRegion[]) {
    this.all = regions.map((region) => region.copy ?? region);
  }

  addScratch(storage: Storage, start: number, length: number): void {
    this.all.push({ name: 'scratch', mode: 'inout', storage, start, rows: 1, cols: length, stride: 0, length });
  }

  /** The regions that a view may stand for. A block's whole view stands for the block. */
  locate(view: unknown): Region[] {
    const Type = elementTypeOf(view);
    const found: Region[] = [];
    if (!Type) return found;
    const { buffer, byteOffset, length } = view as TypedArray;
    for (const own of this.all) {
      const { storage } = own;
      if (storage.buffer !== buffer || storage.Type !== Type) continue;
      const start = (byteOffset - storage.byteOffset) / Type.BYTES_PER_ELEMENT;
      if (start < own.start || start + length > own.start + own.length) continue;
      if (length === own.length) found.push(new Region(storage, start, own.rows, own.cols, own.stride, undefined));
      else found.push(new Region(storage, start, 1, length, 0, undefined));
    }
    return found;
  }

  resolve(given: unknown, { mode }: Parameter): Region | string {
    const candidates = given instanceof Region ? [given] : this.locate(given);
    if (candidates.length === 0) {
      return `a child takes its parent's views, or subarrays of them; got ${show(given)}. For a temporary, use task.scratch`;
    }
    let fault = "it reaches outside the parent's regions; for part of a block, use task.block or a subarray of one row";
    for (const region of candidates) {
      if (region.fault) return region.fault;
      for (const own of this.all) {
        if (!contains(own, region)) continue;
        if (mode === 'in' || own.mode !== 'in') return region;
        fault = `it is declared ${mode}, but the parent may only read its argument "${own.name}"`;
      }
    }
    return fault;
  }
}

function contains(outer: Own, { storage, start, rows, cols, stride, length }: Region): boolean {
  if (storage.id !== outer.storage.id || storage.Type !== outer.storage.Type) return false;
  if (cols === 0) return true;
  const offset = start - outer.start;
  if (offset < 0 || offset + length > outer.length) return false;
  if (outer.rows === 1) return true;
  for (let row = 0; row < rows; row++) if (((offset + row * stride) % outer.stride) + cols > outer.cols) return false;
  return true;
}
