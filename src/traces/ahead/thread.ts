// The thread that reads a long text trace while the main one replays it.
import { parentPort, workerData } from 'node:worker_threads';
import { isUsageError } from '../../support/errors.js';
import { EventBatch } from '../events/batch.js';
import { openTrace } from '../open.js';
import { TraceSource } from '../source.js';
import type { TextReader } from '../text/reader.js';
import type { Ending, Start } from './reader.js';
import { BatchRing } from './ring.js';

const CHUNK_BYTES = 64 * 1024;

const { path, options, limit, wayOut, buffer } = workerData as Start;
const ring = new BatchRing(buffer);
let ending: Ending;
try {
  const { reader, skipped, notes, space } = await openTrace(
    [new TraceSource(path, false, CHUNK_BYTES, true)],
    options,
    false,
  );
  (reader as TextReader).limitCores(limit, wayOut);
  while (await reader.next()) ring.put(reader.batch, reader.cores);
  ending = { skipped, notes, movedSegments: space.movedSegments, cores: reader.cores };
} catch (error) {
  ending = { failure: (error as Error).message, isUsage: isUsageError(error) };
}
parentPort?.postMessage(ending);
ring.put(new EventBatch(), 0);
