import { z } from 'zod';
import { bandwidth, bytes, choice, count, cycles, flag, real } from './fields.js';

/** The `paging` keys of a machine. */
export const pagingSchema = z
  .strictObject({
    driver: choice(['os', 'gpu'])
      .default('os')
      .describe(
        "os: one page table. gpu: a page table for each node, filled by faults that a host serves; pages start in the host's memory and return there from a full node, and remote lines are not cached.",
      ),
    faultLatency: cycles()
      .default(2000)
      .describe('Cycles to serve a fault. Under the os driver the first touch of a page is free.'),
    faultHandlers: count(1, 4096).default(8).describe('Faults that the host of a gpu driver serves at once.'),
    hostLatency: cycles().default(1000).describe('Cycles between a node and the host of a gpu driver, one way.'),
    hostBandwidth: bandwidth().default(32).describe('GB/s between each node and the host of a gpu driver.'),
    shootdownLatency: cycles().default(5000).describe('Cycles to take one page out of the TLBs.'),
    timeScale: z
      .union([choice(['auto']), real(1e-9, 1)], { error: 'auto, or a number from 1e-9 to 1' })
      .default('auto')
      .describe(
        "Multiplies a policy's periods. With auto they start short and grow with the run, to their full length.",
      ),
    threadMapping: flag()
      .default(true)
      .describe('Whether a policy that maps threads does so when a trace is replayed.'),
    census: flag()
      .default(false)
      .describe('Counts every access by page, for placement accuracy. A policy that watches accesses always does.'),
  })
  .prefault({});

/** The `dram` keys of a machine. */
export const dramSchema = z
  .strictObject({
    banks: count(0, 1024)
      .default(0)
      .describe('Banks behind each controller, each with an open row; 0 for no such model.'),
    rowSize: bytes(1, 2 ** 24)
      .default(8192)
      .describe('Bytes in a row. Rows are spread over the banks by a hash of their number.'),
    hitLatency: cycles().default(30).describe('Cycles added to memory.latency when the row is open.'),
    emptyLatency: cycles().default(60).describe('The same when the bank has no open row.'),
    conflictLatency: cycles().default(90).describe('The same when another row has to be closed first.'),
  })
  .prefault({});
