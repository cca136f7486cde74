import type { Code, Import, Routine } from './code.js';

/** In bytes, roughly, with all that it inlines itself. A routine is inlined if it is small, or has only one caller. */
const SMALL = 600;
const LARGEST = 6000;

/** Which routines are inlined, and which become functions. In Node.js 20, V8 inlines no WebAssembly itself. */
export class Plan {
  readonly imports: Import[] = [];
  readonly functions: Routine[];
  /** By routine, with all that it inlines: its size, and its locals by storage. */
  readonly totals = new Map<Routine, { size: number; locals: number[] }>();
  private readonly spared = new Set<Routine>();
  private readonly callers = new Map<Routine, number>();
  private readonly contents = new Map<Routine, { size: number; callees: Routine[] }>();

  constructor(entries: readonly Routine[]) {
    for (const entry of entries) this.visit(entry);
    for (const [routine, { size, callees }] of this.contents) {
      this.spareSmall(routine, size, callees);
      const inlined = callees.filter((callee) => this.inlines(callee)).flatMap((each) => this.totals.get(each) ?? []);
      this.totals.set(routine, {
        size: inlined.reduce((sum, callee) => sum + callee.size, size),
        locals: routine.locals.map(
          (own, storage) => own + Math.max(0, ...inlined.map(({ locals }) => locals[storage])),
        ),
      });
    }
    this.functions = [...this.contents.keys()].filter((routine) => entries.includes(routine) || !this.inlines(routine));
  }

  inlines(routine: Routine): boolean {
    const size = this.totals.get(routine)?.size ?? Number.POSITIVE_INFINITY;
    return !this.spared.has(routine) && size <= (this.callers.get(routine) === 1 ? LARGEST : SMALL);
  }

  indexOf(routine: Routine): number {
    return this.imports.length + this.functions.indexOf(routine);
  }

  /** A small routine with many callers is better inlined itself than swollen by its rare cases. */
  private spareSmall(routine: Routine, own: number, callees: readonly Routine[]): void {
    const sizeOf = (callee: Routine): number => this.totals.get(callee)?.size ?? 0;
    const inlined = callees.filter((callee) => this.inlines(callee)).sort((a, b) => sizeOf(a) - sizeOf(b));
    const largest = inlined.at(-1);
    if (largest === undefined || this.callers.get(routine) === 1 || this.callers.get(largest) !== 1) return;
    const size = inlined.reduce((sum, callee) => sum + sizeOf(callee), own);
    if (size > SMALL && size - sizeOf(largest) <= SMALL) this.spared.add(largest);
  }

  /** Leaves callees before their callers in `contents`. */
  private visit(routine: Routine): void {
    this.callers.set(routine, (this.callers.get(routine) ?? 0) + 1);
    if (this.contents.has(routine)) return;
    const callees: Routine[] = [];
    const size = this.measure(routine.body, callees);
    for (const callee of callees) this.visit(callee);
    this.contents.set(routine, { size, callees });
  }

  private measure(code: Code, callees: Routine[]): number {
    if (typeof code === 'number') return 1;
    if (!('is' in code)) {
      let size = 0;
      for (let i = 0; i < code.length; i++) size += this.measure(code[i], callees);
      return size;
    }
    if (code.is === 'call') callees.push(code.routine);
    if (code.is === 'import' && !this.imports.includes(code.callee)) this.imports.push(code.callee);
    return code.is === 'block' ? 3 + this.measure(code.body, callees) : 2;
  }
}
