import { type Elements, PORT, Port, portOf, type RegionWatcher } from './port.js';

/** The iterator of `values` or `entries`. Like the engine's own, it has no `return`, and so can be resumed. */
export class CountingIterator {
  #index = 0;
  readonly #port: Port;
  readonly #site: number;
  readonly #givesEntries: boolean;

  constructor(port: Port, site: number, givesEntries: boolean) {
    this.#port = port;
    this.#site = site;
    this.#givesEntries = givesEntries;
  }

  next(): IteratorResult<unknown> {
    const { data } = this.#port;
    const index = this.#index;
    if (index >= data.length) return { value: undefined, done: true };
    this.#index++;
    this.#port.read(index, this.#site);
    return { value: this.#givesEntries ? [index, data[index]] : data[index], done: false };
  }
}
Object.setPrototypeOf(CountingIterator.prototype, Object.getPrototypeOf([].values()));

/** A view's own `Symbol.iterator`, which counts iteration in patterns and built-in functions too. */
export function values(this: Elements): Iterator<unknown> {
  const port = portOf(this);
  return port ? new CountingIterator(port, port.takeSite(), false) : Float64Array.prototype.values.call(this);
}

const ITERATOR: PropertyDescriptor = { value: values, writable: true, configurable: true };

/** The ports of DataViews, which have no elements to index. Each counts bytes. */
const dataViews = new WeakMap<object, Port>();

export function dataViewPort(value: unknown): Port | undefined {
  return dataViews.get(value as object);
}

/** Makes rewritten code count its accesses to `view`, whose first byte lies at `address`. */
export function countView(view: ArrayBufferView, address: number, watcher: RegionWatcher): Port {
  if (view instanceof DataView) {
    const port = new Port(new Uint8Array(view.buffer, view.byteOffset, view.byteLength) as never, address, watcher);
    dataViews.set(view, port);
    return port;
  }
  const port = new Port(view as Elements, address, watcher);
  Object.defineProperty(view, PORT, { value: port });
  Object.defineProperty(view, Symbol.iterator, ITERATOR);
  return port;
}

/** Counts a view of other bytes of the port's memory. */
export function countBeside<T extends ArrayBufferView>(port: Port, view: T): T {
  countView(view, port.address + view.byteOffset - port.data.byteOffset, port.watcher);
  return view;
}

/** An object's own keys, without those that `countView` adds. */
export function withoutHiddenKeys(object: unknown, keys: PropertyKey[]): PropertyKey[] {
  return portOf(object) ? keys.filter((key) => key !== PORT && key !== Symbol.iterator) : keys;
}
