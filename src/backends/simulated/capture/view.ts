import { UNKNOWN_SITE } from '../stream/access-code.js';
import { METHODS, type Method } from './methods.js';
import { type Elements, PORT, Port, type RegionWatcher } from './port.js';

interface View {
  [PORT]: Port;
}

const subarray: Method = (port, _site, [start, end]) =>
  viewBeside(port, port.data.subarray(start as number, end as number));

/** Every string key that a typed array takes for an index, valid or not, is the spelling of a number. */
function indexOf(key: string | symbol): number | undefined {
  if (typeof key !== 'string') return undefined;
  const index = Number(key);
  return String(index) === key ? index : undefined;
}

/** Serves the indexing of code that was not rewritten: slow, but complete. */
const FALLBACK: ProxyHandler<object> = {
  get(target, key, view: View) {
    const index = indexOf(key);
    if (index === undefined) return Reflect.get(target, key, view);
    view[PORT].read(index, UNKNOWN_SITE);
    return view[PORT].data[index];
  },
  set(target, key, value, view: View) {
    const index = indexOf(key);
    if (index === undefined) return Reflect.set(target, key, value, view);
    view[PORT].data[index] = value;
    view[PORT].write(index, UNKNOWN_SITE);
    return true;
  },
};

const GETTERS: Record<string | symbol, (this: View) => unknown> = {
  length() {
    return this[PORT].data.length;
  },
  byteLength() {
    return this[PORT].data.byteLength;
  },
  byteOffset() {
    return this[PORT].data.byteOffset;
  },
  buffer() {
    this[PORT].watcher.escape();
    return this[PORT].data.buffer;
  },
  [Symbol.toStringTag]() {
    return this[PORT].data[Symbol.toStringTag];
  },
};

/** The chain is view, its methods, the Proxy, and the real prototype: so `instanceof` and `constructor` hold. */
function viewClass(realPrototype: object): new () => View {
  const prototype = Object.create(new Proxy(Object.create(realPrototype), FALLBACK));
  const methods: typeof METHODS = { ...METHODS, subarray };
  for (const name of Reflect.ownKeys(methods)) {
    const method = methods[name];
    Object.defineProperty(prototype, name, {
      value(this: View, ...args: unknown[]): unknown {
        return method(this[PORT], this[PORT].takeSite(), args);
      },
      writable: true,
    });
  }
  for (const name of Reflect.ownKeys(GETTERS)) Object.defineProperty(prototype, name, { get: GETTERS[name] });
  // Ends the search for a setter before it reaches the Proxy.
  Object.defineProperty(prototype, PORT, { value: undefined, writable: true });
  function CountingView(): void {}
  CountingView.prototype = prototype;
  return CountingView as unknown as new () => View;
}

const classes = new Map<object, new () => View>();

/** An object that behaves as `data` does and records every access to it; element 0 lies at `address`. */
export function countingView<T extends ArrayBufferView>(data: T, address: number, watcher: RegionWatcher): T {
  const realPrototype = Object.getPrototypeOf(data);
  let Class = classes.get(realPrototype);
  if (Class === undefined) {
    Class = viewClass(realPrototype);
    classes.set(realPrototype, Class);
  }
  const view = new Class();
  view[PORT] = new Port(view, data as unknown as Elements, address, watcher);
  return view as unknown as T;
}

/** A counting view of other bytes of the port's buffer. */
export function viewBeside<T extends ArrayBufferView>(port: Port, data: T): T {
  return countingView(data, port.address + data.byteOffset - port.data.byteOffset, port.watcher);
}

export const METHOD_NAMES: ReadonlySet<string> = new Set(Object.keys(METHODS));
