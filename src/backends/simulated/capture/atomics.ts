import { UsageError } from '../../../support/errors.js';
import { type Callee, functionsOf, type Model, modelFor, plain, wholeNumber } from './model.js';
import { type Port, portOf } from './port.js';
import { previousAddress } from './recorder.js';

/** A kernel that finds one element unchanged this often, and touches no other meanwhile, is taken to be waiting for another task. */
const MOST_POLLS = 20_000_000;
const polled = { value: undefined as unknown, times: 0 };

function cannotWait(how: string): UsageError {
  return new UsageError(
    `the kernel ${how}, but simulated kernels run one at a time, so no other task can answer; ` +
      'order the tasks by a dependence, or use arg.commutative',
  );
}

function notePoll(port: Port, index: number): void {
  const address = port.address + index * port.data.BYTES_PER_ELEMENT;
  const value = port.data[index];
  polled.times = address === previousAddress() && value === polled.value ? polled.times + 1 : 0;
  polled.value = value;
  if (polled.times > MOST_POLLS) throw cannotWait('spins on an element with Atomics');
}

function counted(reads: boolean, writes: boolean, mayPoll = false): Model {
  return (call) => {
    const result = plain(call);
    const port = portOf(call.args[0]);
    if (port === undefined) return result;
    const element = wholeNumber(call.args[1]);
    const size = port.data.BYTES_PER_ELEMENT;
    if (mayPoll) notePoll(port, element);
    if (reads) port.accessBytes(element * size, size, false, call.site, true);
    if (writes) port.accessBytes(element * size, size, true, call.site, true);
    return result;
  };
}

const countedWait = counted(true, false);

const wait: Model = (call) => {
  const [array, index, value, timeout] = call.args;
  const forEver = !(Number(timeout) < Number.POSITIVE_INFINITY);
  if (portOf(array) === undefined || !forEver) return countedWait(call);
  const outcome = countedWait({ ...call, args: [array, index, value, 0] });
  if (outcome === 'timed-out') throw cannotWait('sleeps in Atomics.wait');
  return outcome;
};

/** A read-modify-write counts as a load and a store, even a comparison that fails. */
export const ATOMICS_MODELS: [Callee, Model][] = [
  [Atomics.load, counted(true, false, true)],
  [Atomics.store, counted(false, true)],
  [Atomics.notify, plain],
  [Atomics.wait, wait],
  ...modelFor(functionsOf(Atomics, ['waitAsync']), countedWait),
  ...modelFor([Atomics.exchange, Atomics.compareExchange], counted(true, true, true)),
  ...modelFor([Atomics.add, Atomics.sub, Atomics.and, Atomics.or, Atomics.xor], counted(true, true)),
];
