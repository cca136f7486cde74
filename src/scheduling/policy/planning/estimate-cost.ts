import type { KernelCost } from '../../../tasks/kernel.js';
import type { ArgumentWriter } from '../../arguments/writer.js';
import type { Signature } from '../../memory/kernel-table.js';

/** What the kernel's `cost` says of a task whose regions `writer` holds. It is only a guide here, so a fault is ignored. */
export function estimateCost(
  { kernel, parameters }: Signature,
  args: unknown,
  writer: ArgumentWriter,
): KernelCost | undefined {
  if (!kernel?.cost) return undefined;
  const given: Record<string, unknown> = { ...(args as object) };
  for (const { name, isList, mode } of parameters)
    if (isList && mode !== 'value' && given[name] !== undefined) given[name] = [];
  for (let i = 0; i < writer.count; i++) {
    const { name, isList } = writer.parameters[i];
    const size = { length: writer.regions[i].rows * writer.regions[i].cols };
    if (isList) (given[name] as unknown[]).push(size);
    else given[name] = size;
  }
  try {
    return kernel.cost(given);
  } catch {
    return undefined;
  }
}
