import { compileFunction } from 'node:vm';
import type { Parameter } from '../memory/kernel-table.js';
import { SLOT_WORDS } from './layout.js';

/** Makes a kernel's argument object from the slots that start at word `at`. */
export type ArgumentBuilder = (at: number) => Record<string, unknown>;

export interface SlotReader {
  value(slot: number): unknown;
  view(slot: number, parameter: Parameter): unknown;
  list(slot: number, parameter: Parameter): unknown;
}

/** Compiles an object literal for the kernel: adding the properties by name would cost more than the rest of a task. */
export function argumentBuilder(parameters: readonly Parameter[], reader: SlotReader): ArgumentBuilder {
  const properties = parameters.map(({ name, index, isValue, isList }) => {
    const slot = `at + ${index * SLOT_WORDS}`;
    const read = isValue ? `value(${slot})` : `${isList ? 'list' : 'view'}(${slot}, parameters[${index}])`;
    return `${JSON.stringify(name)}: reader.${read}`;
  });
  return compileFunction(`return (at) => ({ ${properties.join(', ')} });`, ['reader', 'parameters'])(
    reader,
    parameters,
  );
}
