import { type Port, portOf } from './port.js';
import { countBeside, dataViewPort } from './view.js';

const NONE: Port[] = [];

/** Those of the running kernel's regions. A thread runs one kernel at a time. */
let ports = NONE;

export function enterTask(regions: Port[]): void {
  ports = regions;
}

export function addTaskPort(port: Port): void {
  ports.push(port);
}

export function leaveTask(): void {
  ports = NONE;
}

/** A new list for each task, so it also stands for the task. */
export function taskPorts(): readonly Port[] {
  return ports;
}

export function portsOnBuffer(buffer: unknown): Port[] {
  return ports.filter(({ data }) => data.buffer === buffer);
}

/** If a built-in function has made a new view of a region's buffer, that counts too. */
export function countIfShared<T>(made: T): T {
  if (!ArrayBuffer.isView(made) || portOf(made) || dataViewPort(made)) return made;
  const { buffer, byteOffset, byteLength } = made;
  let nearest: Port | undefined;
  let most = Number.NEGATIVE_INFINITY;
  for (const port of ports) {
    const { data } = port;
    if (data.buffer !== buffer) continue;
    const end = Math.min(data.byteOffset + data.byteLength, byteOffset + byteLength);
    const overlap = end - Math.max(data.byteOffset, byteOffset);
    if (overlap > most) [nearest, most] = [port, overlap];
  }
  return nearest && Object.isExtensible(made) ? countBeside(nearest, made) : made;
}
