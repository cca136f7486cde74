import { UsageError } from '../../../support/errors.js';
import { type Port, portOf } from './port.js';
import { previousAddress } from './recorder.js';

type Operation = (array: unknown, index: number, ...rest: unknown[]) => unknown;

const real = Atomics as unknown as Record<string, Operation>;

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

function counted(name: string, reads: boolean, writes: boolean): Operation {
  const operation = real[name];
  const mayPoll = ['load', 'exchange', 'compareExchange'].includes(name);
  return (array, index, ...rest) => {
    const port = portOf(array);
    if (port === undefined) return operation(array, index, ...rest);
    const site = port.takeSite();
    const result = operation(port.data, index, ...rest);
    const element = Math.trunc(Number(index)) || 0;
    const size = port.data.BYTES_PER_ELEMENT;
    if (mayPoll) notePoll(port, element);
    if (reads) port.accessBytes(element * size, size, false, site, true);
    if (writes) port.accessBytes(element * size, size, true, site, true);
    return result;
  };
}

const countedWait = counted('wait', true, false);

const wait: Operation = (array, index, value, timeout) => {
  const forEver = !(Number(timeout) < Number.POSITIVE_INFINITY);
  if (portOf(array) === undefined || !forEver) return countedWait(array, index, value, timeout);
  const outcome = countedWait(array, index, value, 0);
  if (outcome === 'timed-out') throw cannotWait('sleeps in Atomics.wait');
  return outcome;
};

/** `Atomics` for kernels. A read-modify-write counts as a load and a store, even a comparison that fails. */
export const countingAtomics: typeof Atomics = Object.assign(Object.create(Atomics), {
  load: counted('load', true, false),
  store: counted('store', false, true),
  notify: counted('notify', false, false),
  waitAsync: counted('waitAsync', true, false),
  wait,
  ...Object.fromEntries(
    ['add', 'sub', 'and', 'or', 'xor', 'exchange', 'compareExchange'].map((name) => [name, counted(name, true, true)]),
  ),
});
