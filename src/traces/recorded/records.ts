/** The JSON parts of a recorded trace: its header, and the names and marks that come with each block. */

import { z } from 'zod';
import { Malformed } from './bytes.js';

const whole = z.int().min(0);

export const headerSchema = z.object({
  machine: z.string(),
  cores: whole.min(1).max(2 ** 16),
  nodes: whole,
  coherence: z.string(),
  fidelity: z.string().optional(),
  /** The nodes, by index, over which the run interleaved its pages. */
  interleave: z.array(whole).readonly().optional(),
});

const site = z.object({ file: z.string(), line: whole, column: whole, text: z.string() });
const array = z.object({ name: z.string(), address: whole, bytes: whole, elementSize: whole });
const region = z.object({
  argument: z.string(),
  mode: z.enum(['in', 'out', 'inout', 'commutative', 'concurrent', 'reduction', 'untracked']),
  /** Arrays count from 0, in the order of their marks. */
  array: whole,
  address: whole,
  rows: whole,
  rowBytes: whole,
  strideBytes: whole,
});

const mark = z.discriminatedUnion('type', [
  z.object({ type: z.literal('array'), array }),
  z.object({
    type: z.literal('start'),
    id: whole,
    kernel: z.string(),
    parent: whole.optional(),
    regions: z.array(region),
  }),
  z.object({ type: z.literal('end') }),
  z.object({ type: z.literal('taskwait'), whole: z.boolean() }),
]);

/** `sites` holds those that the block is the first to use. */
export const namesSchema = z.object({ sites: z.array(z.tuple([whole, site])), marks: z.array(mark) });

/** The run that a trace was recorded from. */
export type RecordedRun = z.output<typeof headerSchema>;
export type Mark = z.output<typeof mark>;
export type BlockNames = z.output<typeof namesSchema>;

export function parseRecord<Schema extends z.ZodType>(schema: Schema, bytes: Buffer): z.output<Schema> {
  try {
    return schema.parse(JSON.parse(bytes.toString()));
  } catch {
    throw new Malformed('its names do not read');
  }
}
