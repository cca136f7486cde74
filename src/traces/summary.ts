import type { Order } from './merge.js';
import type { OpenTrace, TraceFormat } from './open.js';
import type { Skipped } from './text/reader.js';

/** METRIC counts an uncompressed record as a 4-byte address and a 2-byte reference. */
const PLAIN_RECORD_BYTES = 6;

export interface TraceSummary {
  readonly format: TraceFormat;
  /** With one file for each core, in the order of the cores. */
  readonly files: readonly string[];
  readonly order?: Order;
  readonly dinLabels?: readonly string[];
  readonly cores: number;
  /** Loads and stores in the trace. The report's `accesses` counts one for each line that they touch. */
  readonly records: number;
  readonly skipped: Readonly<Skipped>;
  /** Only for a recorded trace. `compressionRate` is 6 B × records / bytes. */
  readonly recorded?: { readonly machine: string; readonly bytes: number; readonly compressionRate: number };
  /** Sentences on how the trace was read, and on all that was skipped. */
  readonly notes: readonly string[];
}

const SKIPPED_WORDS: Record<keyof Skipped, [one: string, many: string]> = {
  titles: ['title or prompt line', 'title or prompt lines'],
  comments: ['comment line', 'comment lines'],
  banners: ['valgrind message', 'valgrind messages'],
  fetches: ['instruction fetch', 'instruction fetches'],
  labels: ['line labelled "skip"', 'lines labelled "skip"'],
  remarks: ["line's trailing text", "lines' trailing text"],
};

/** Of a trace that has been read to its end. */
export function summarise(
  trace: OpenTrace,
  files: readonly string[],
  records: number,
  moreNotes: readonly string[],
): TraceSummary {
  const { reader, recorded, format, order, dinLabels, skipped, space } = trace;
  const notes = [...moreNotes, ...trace.notes];
  const counts = Object.entries(SKIPPED_WORDS).flatMap(([key, [one, many]]) => {
    const count = skipped[key as keyof Skipped];
    return count > 0 ? `${count} ${count === 1 ? one : many}` : [];
  });
  if (counts.length > 0) notes.push(`Skipped in all: ${counts.join(', ')}.`);
  if (dinLabels) {
    notes.push(
      `Read the din labels as ${dinLabels.map((meaning, label) => `${label} ${meaning}`).join(', ')}; --din-labels changes that.`,
    );
  }
  if (order) notes.push(`Files for single cores hold no common order: replayed them ${order}; --order changes that.`);
  if (recorded?.run.fidelity === 'footprint') {
    notes.push(
      'Recorded at footprint fidelity, which walks whole lines: reads and writes leave out the hits within a line.',
    );
  }
  if (space.movedSegments > 0) {
    notes.push('Moved the addresses from 2^52 up to lower ones, which are as distinct and keep their low 32 bits.');
  }
  return {
    format,
    files,
    ...(order && { order }),
    ...(dinLabels && { dinLabels }),
    cores: reader.cores,
    records,
    skipped,
    ...(recorded && {
      recorded: {
        machine: recorded.run.machine,
        bytes: recorded.bytesRead,
        compressionRate: (PLAIN_RECORD_BYTES * records) / recorded.bytesRead,
      },
    }),
    notes,
  };
}
