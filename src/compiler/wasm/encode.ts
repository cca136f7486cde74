// Turns routines into a binary module, and inlines as it goes.
import { MOST_PAGES } from '../subset/tables.js';
import {
  type Code,
  END,
  get,
  type Import,
  type Label,
  NO_RESULT,
  type Routine,
  type Storage,
  set,
  unsigned,
  VALUE_TYPES,
} from './code.js';
import { Plan } from './plan.js';

const CALL = 0x10;
const SECTIONS = { names: 0, types: 1, imports: 2, functions: 3, exports: 7, code: 10 };

export interface EncodedModule {
  /** It imports `host.memory`, then `host.0` and so on, and exports each entry under its index. */
  readonly bytes: Uint8Array;
  readonly imports: readonly Import[];
}

export function encode(entries: readonly Routine[]): EncodedModule {
  const plan = new Plan(entries);
  const { functions, imports } = plan;
  const signature = (parameters: readonly Storage[], result: Storage | undefined): number[] => [
    0x60,
    ...list(parameters.map((storage) => [VALUE_TYPES[storage]])),
    ...list(result === undefined ? [] : [[VALUE_TYPES[result]]]),
  ];
  const types = [
    ...imports.map(({ parameters, result }) => signature(parameters, result)),
    ...functions.map(({ parameters, result }) =>
      signature(
        parameters.map(({ storage }) => storage),
        result,
      ),
    ),
  ];
  const sharedMemory = [...text('host'), ...text('memory'), 2, 3, 0, ...unsigned(MOST_PAGES)];
  const imported = imports.map((_, index) => [...text('host'), ...text(`${index}`), 0, ...unsigned(index)]);
  const numbers = functions.map((routine) => unsigned(plan.indexOf(routine)));
  // Profiles and stack traces show these.
  const names = list(functions.map(({ name }, index) => [...numbers[index], ...text(name)]));
  const sections: [number, number[]][] = [
    [SECTIONS.types, list(types)],
    [SECTIONS.imports, list([sharedMemory, ...imported])],
    [SECTIONS.functions, list(numbers)],
    [SECTIONS.exports, list(entries.map((entry, index) => [...text(`${index}`), 0, ...unsigned(plan.indexOf(entry))]))],
    [SECTIONS.code, list(functions.map((routine) => sized(new FunctionWriter(plan, routine).bytes)))],
    [SECTIONS.names, text('name').concat(1, sized(names))],
  ];
  const header = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
  return { bytes: Uint8Array.from(header.concat(...sections.map(([id, body]) => [id].concat(sized(body))))), imports };
}

const list = (items: number[][]): number[] => unsigned(items.length).concat(...items);
const sized = (bytes: number[]): number[] => unsigned(bytes.length).concat(bytes);
const text = (name: string): number[] => sized([...Buffer.from(name)]);

/** The locals of an inlined routine lie above those of its caller, as on a stack. */
class FunctionWriter {
  readonly bytes: number[];
  private readonly labels: Label[] = [];

  constructor(
    private readonly plan: Plan,
    routine: Routine,
  ) {
    const locals = plan.totals.get(routine)?.locals ?? [];
    const firsts = locals.map((_, storage) =>
      locals.slice(0, storage).reduce((a, b) => a + b, routine.parameters.length),
    );
    this.bytes = list(locals.map((count, storage) => [...unsigned(count), VALUE_TYPES[storage]]));
    for (const index of routine.parameters.keys()) this.bytes.push(0x20, index);
    this.inline(routine, firsts);
    this.bytes.push(END);
  }

  /** The arguments are on the stack. `firsts` has the number of the routine's first local of each storage. */
  private inline(routine: Routine, firsts: readonly number[]): void {
    const { parameters, body, result } = routine;
    const taking = parameters.map((local) => set(local, [])).reverse();
    this.write([taking, body, result === undefined ? [] : get({ storage: result, index: 0 })], routine, firsts);
  }

  private write(code: Code, routine: Routine, firsts: readonly number[]): void {
    const { bytes, labels, plan } = this;
    if (typeof code === 'number') {
      bytes.push(code);
    } else if (!('is' in code)) {
      for (let i = 0; i < code.length; i++) this.write(code[i], routine, firsts);
    } else if (code.is === 'local') {
      this.withNumber(code.opcode, firsts[code.local.storage] + code.local.index);
    } else if (code.is === 'branch') {
      this.withNumber(code.opcode, labels.length - 1 - labels.lastIndexOf(code.label));
    } else if (code.is === 'block') {
      bytes.push(code.opcode, NO_RESULT);
      labels.push(code.label);
      this.write(code.body, routine, firsts);
      labels.pop();
      bytes.push(END);
    } else if (code.is === 'import') {
      this.withNumber(CALL, plan.imports.indexOf(code.callee));
    } else if (plan.inlines(code.routine)) {
      this.inline(
        code.routine,
        firsts.map((first, storage) => first + routine.locals[storage]),
      );
    } else {
      this.withNumber(CALL, plan.indexOf(code.routine));
    }
  }

  private withNumber(opcode: number, number: number): void {
    if (number < 0x80) this.bytes.push(opcode, number);
    else this.bytes.push(opcode, ...unsigned(number));
  }
}
