import { type Port, portOf } from './port.js';
import { viewBeside } from './view.js';

type Accessor = (offset: number, ...rest: unknown[]) => unknown;

const ACCESSORS = Object.getOwnPropertyNames(DataView.prototype).filter((name) => /^[gs]et/.test(name));

/** Makes a DataView over the port's buffer record its accesses, charging them to the site that created it. */
export function countDataView(port: Port, view: DataView, site: number): DataView {
  const bytes = portOf(viewBeside(port, new Uint8Array(view.buffer, view.byteOffset, view.byteLength))) as Port;
  for (const name of ACCESSORS) {
    const accessor = (DataView.prototype as unknown as Record<string, Accessor>)[name];
    const size = Number(/\d+/.exec(name)) / 8;
    const isWrite = name.startsWith('set');
    const value: Accessor = (offset, ...rest) => {
      const result = accessor.call(view, offset, ...rest);
      bytes.accessBytes(Math.trunc(Number(offset)) || 0, size, isWrite, site, false);
      return result;
    };
    Object.defineProperty(view, name, { value });
  }
  return view;
}
