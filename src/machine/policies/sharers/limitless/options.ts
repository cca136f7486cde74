import { choice, count, countOr, cycles, flag, type ValuesOf } from '../../../config/fields.js';
import type { MachineConfig } from '../../../config/schema.js';
import { selectors } from '../../../protocol/names.js';

export const limitlessOptions = {
  acks: choice(['hardware', 'last', 'all'])
    .default('hardware')
    .describe('Which acknowledgments of a trapped write trap too: none, the last (LACK) or all (ACK).'),
  overflow: choice(['record', 'broadcast', 'adaptive'])
    .default('record')
    .describe(
      'record: software keeps every sharer. broadcast: no read traps, and the next write invalidates everybody. adaptive: software records up to the threshold, and beyond it broadcasts through a tree.',
    ),
  threshold: count(0, 2048).default(8).describe('The most sharers that adaptive broadcast records.'),
  trapOff: flag().default(false).describe('Whether reads of a line that is marked for broadcast stop trapping.'),
  fanOut: count(2, 2048).default(4).describe('Children of a node in the broadcast tree.'),
  pointerReset: flag().default(true).describe('Whether a trap frees the pointers; if not, every later read traps.'),
  hardwareTransmit: flag().default(true).describe('Whether a reader that causes a trap gets its data from hardware.'),
  handlerCycles: countOr(0, 1e7, ['measured'])
    .default('measured')
    .describe("One cost for every handler, or Alewife's measured ones."),
  trapLatency: cycles().default(0).describe('Cycles added to every trap.'),
  profile: flag().default(false).describe('Whether to report the worker sets of the lines that overflow.'),
  readOnly: selectors([]).describe('Data that starts marked for broadcast, as a profile suggests it (PRODO).'),
};

export type LimitlessOptions = ValuesOf<typeof limitlessOptions>;

export function idleOptions(
  { overflow, readOnly }: LimitlessOptions,
  { directory }: MachineConfig,
): Record<string, string | false> {
  if (directory.pointers === 0) {
    const others = Object.keys(limitlessOptions).filter((name) => name !== 'handlerCycles' && name !== 'trapLatency');
    return Object.fromEntries(others.map((name) => [name, 'with no pointer, every request and acknowledgment traps']));
  }
  const throughTree = overflow === 'adaptive' || (overflow === 'record' && readOnly.length > 0);
  const noTree = !throughTree && 'set limitless.overflow=adaptive or limitless.readOnly too';
  const noTrap = overflow === 'broadcast' && 'no read traps';
  const threshold = overflow !== 'adaptive' && 'set limitless.overflow=adaptive too';
  return { threshold, trapOff: noTree, fanOut: noTree, pointerReset: noTrap, hardwareTransmit: noTrap };
}
