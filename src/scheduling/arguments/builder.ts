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

/** Makes the argument object again from an earlier one of the same task, whose views it shares. */
export type ArgumentCopier = (earlier: Record<string, unknown>, at: number) => Record<string, unknown>;

/** A kernel may change the object, its lists and its values, so those are new each time. */
export function argumentCopier(parameters: readonly Parameter[], reader: SlotReader): ArgumentCopier {
  const properties = parameters.map(({ name, index, isValue, isList }) => {
    const earlier = `earlier[${JSON.stringify(name)}]`;
    const value = `typeof ${earlier} === 'object' ? reader.value(at + ${index * SLOT_WORDS}) : ${earlier}`;
    return `${JSON.stringify(name)}: ${isValue ? value : isList ? `${earlier}.slice()` : earlier}`;
  });
  return compileFunction(`return (earlier, at) => ({ ${properties.join(', ')} });`, ['reader'])(reader);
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
