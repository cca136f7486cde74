import { types } from 'node:util';
import { SITE_SHIFT, WRITE_BIT } from '../stream/access-code.js';
import { type Call, plain } from './model.js';
import { type Port, portOf } from './port.js';
import { countIfShared, portsOnBuffer, taskPorts } from './task-views.js';
import { dataViewPort } from './view.js';

/** An object that leads to more values than this, and to no view, is not searched again. */
const LARGE = 64;
const withoutViews = new WeakSet<object>();

function contentsOf(object: object): unknown[] {
  if (types.isProxy(object) || types.isModuleNamespaceObject(object)) return [];
  if (Array.isArray(object)) return object;
  if (types.isMap(object)) return [...Map.prototype.entries.call(object)].flat();
  if (types.isSet(object)) return [...Set.prototype.values.call(object)];
  return Object.keys(object).map((key) => Object.getOwnPropertyDescriptor(object, key)?.value);
}

/** The views among the values or inside them, and those of a raw buffer. The search runs none of the user's code. */
export function portsIn(values: readonly unknown[], remembersLarge = false): Port[] {
  const found: Port[] = [];
  for (const root of values) {
    if (typeof root !== 'object' || root === null || (remembersLarge && withoutViews.has(root))) continue;
    const before = found.length;
    const objects = new Set([root]);
    let size = 0;
    for (const object of objects) {
      if (ArrayBuffer.isView(object)) {
        const port = portOf(object) ?? dataViewPort(object);
        if (port) found.push(port);
      } else if (types.isSharedArrayBuffer(object)) found.push(...portsOnBuffer(object));
      else {
        const contents = contentsOf(object);
        size += contents.length;
        for (let i = 0; i < contents.length; i++) {
          const item = contents[i];
          if (typeof item === 'object' && item !== null) objects.add(item);
        }
      }
    }
    if (size > LARGE && found.length === before) withoutViews.add(root);
  }
  return found;
}

/** By view: the task in which it was last charged, and at which sites. */
const charged = new WeakMap<Port, { task: unknown; sites: Set<number> }>();

/** A function that reads one element may be called for each; a pass for every call would take quadratic time. */
function isFirstCharge(port: Port, site: number): boolean {
  const task = taskPorts();
  const known = charged.get(port);
  if (known?.task === task) return !known.sites.has(site) && Boolean(known.sites.add(site));
  charged.set(port, { task, sites: new Set([site]) });
  return true;
}

function bytesOf({ data }: Port): Uint8Array {
  return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
}

function chargeStores(port: Port, site: number, before: Uint8Array): void {
  const after = bytesOf(port);
  if (Buffer.compare(before, after) === 0) return;
  port.sweepUnwatched((site << SITE_SHIFT) | WRITE_BIT);
  // The checker hears only of what is certain.
  const { listener } = port.watcher;
  const size = port.data.BYTES_PER_ELEMENT;
  for (let at = 0; listener && at < after.length; at++) {
    if (before[at] === after[at]) continue;
    listener.access(port.address + at - (at % size), size, 2 * site + 1, true, false);
    at += size - 1 - (at % size);
  }
}

/** Does work whose accesses cannot be seen. Each view is charged a pass of loads, and one of stores if it changes. */
export function withEstimate<T>(ports: readonly Port[], site: number, work: () => T): T {
  const due = ports.filter((port) => isFirstCharge(port, site));
  const before = due.map((port) => {
    port.watcher.estimated(site, port.address, port.data.byteLength);
    port.sweepUnwatched(site << SITE_SHIFT);
    return bytesOf(port).slice();
  });
  try {
    return work();
  } finally {
    for (const [index, port] of due.entries()) chargeStores(port, site, before[index]);
  }
}

/** The model of every function of which nothing is known. */
export function estimated(call: Call): unknown {
  const ports = taskPorts().length > 0 ? portsIn([call.receiver, ...call.args], true) : [];
  return ports.length > 0 ? countIfShared(withEstimate(ports, call.site, () => plain(call))) : plain(call);
}
