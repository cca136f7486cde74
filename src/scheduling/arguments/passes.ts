import { compileFunction } from 'node:vm';
import type { Parameter, Signature } from '../memory/kernel-table.js';
import { SLOT_WORDS } from './layout.js';

/** The two passes over the arguments of one kernel's task. */
export interface ArgumentPasses {
  check(args: Record<string, unknown>): void;
  write(at: number): void;
}

/** What the passes do with each argument. A `write` step returns the next free word. */
export interface ArgumentSteps {
  /** By parameter: what was given; once checked, a value's serialised form or a list's length. */
  readonly given: unknown[];
  checkNames(signature: Signature, args: Record<string, unknown>): void;
  checkValue(signature: Signature, parameter: Parameter, value: unknown): void;
  checkList(signature: Signature, parameter: Parameter, list: unknown): void;
  checkRegion(signature: Signature, parameter: Parameter, given: unknown, item: number): void;
  writeValue(value: unknown, slot: number, free: number): number;
  writeList(first: number, count: number, slot: number, free: number): number;
  writeRegion(index: number, parameter: Parameter, slot: number, free: number): number;
}

function checkStep({ index, isValue, isList }: Parameter): string {
  const operands = `signature, p${index}, a${index}`;
  if (isValue) return `given[${index}] = a${index}; if (typeof a${index} !== 'number') steps.checkValue(${operands});`;
  return isList ? `steps.checkList(${operands});` : `steps.checkRegion(${operands}, -1);`;
}

function writeStep({ index, isValue, isList }: Parameter): string {
  const place = `at + ${index * SLOT_WORDS}, free`;
  if (isValue) return `free = steps.writeValue(given[${index}], ${place});`;
  if (isList) return `free = steps.writeList(region, given[${index}], ${place}); region += given[${index}];`;
  return `free = steps.writeRegion(region++, p${index}, ${place});`;
}

/**
 * Compiles the passes for one kernel, so that V8 sees one shape of object and constant parameters. The names need a
 * closer look only if their number is wrong or an argument is undefined.
 */
export function argumentPasses(signature: Signature, steps: ArgumentSteps): ArgumentPasses {
  const { parameters } = signature;
  const each = (line: (parameter: Parameter) => string): string => parameters.map(line).join('\n');
  const source = `
    const { given } = steps;
    ${each(({ index }) => `const p${index} = signature.parameters[${index}];`)}
    return {
      check(args) {
        let names = 0;
        for (const _ in args) names++;
        if (names !== ${parameters.length}) steps.checkNames(signature, args);
        ${each(({ index, name }) => `const a${index} = args[${JSON.stringify(name)}];`)}
        if (false ${each(({ index }) => `|| a${index} === undefined`)}) steps.checkNames(signature, args);
        ${each(checkStep)}
      },
      write(at) {
        let free = at + ${parameters.length * SLOT_WORDS};
        let region = 0;
        ${each(writeStep)}
      },
    };`;
  return compileFunction(source, ['signature', 'steps'])(signature, steps);
}
