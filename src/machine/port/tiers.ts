import { type Compilation, compile, type Entry } from '../../compiler/compile.js';
import { specialise } from '../../compiler/specialise.js';
import type { Scope } from '../../compiler/subset/scope.js';
import { type Arena, arenaInUse } from '../../compiler/subset/tables.js';

/** Effort is counted in hits, and a miss counts as this many. */
const MISS = 16;
/** Specialising costs a few tenths of a second of V8's time, which this much effort repays. */
const EFFORT_TO_SPECIALISE = 2 ** 22;

/** Tests change these. */
export const thresholds = {
  /** Holds for the first machine of a process, since the shared code would have to be optimised for that anyway. */
  specialisesNextAtOnce: true,
  /** About a fifth of a second, which is what compiling takes. */
  effortToCompile: 2 ** 21,
};

/** Only a machine that checks itself has payloads, and that is an observed one. */
const PAYLOADS = ['payload', 'snoopPayload'];

/**
 * Gives a machine faster code as it proves to be worth it: first its own copy of the JavaScript, and then WebAssembly.
 * All come from one source, and give the same results.
 */
export class Tiers {
  static readonly scope: Scope = (code) => eval(code);

  /** Where the machine's tables lie. A driver's own have to lie there too, to be compiled with it. */
  readonly arena: Arena | undefined = arenaInUse();
  /** While the machine is compiled. */
  compilation: Compilation | undefined = undefined;
  private effort = 0;
  /** The effort at which to think of specialising again. */
  private nextLook = Number.NEGATIVE_INFINITY;
  private hasTriedToCompile = false;

  constructor(
    private readonly port: { readonly isObserved: boolean },
    private readonly parts: object,
  ) {}

  countAccesses(count: number): void {
    this.effort += count;
  }

  countMiss(): void {
    this.effort += MISS;
    if (this.effort >= this.nextLook) this.considerSpecialising();
  }

  /**
   * A driver calls this now and then, between accesses, with the methods that hold its own loop. A machine that is
   * observed would only call back into JavaScript, so it is never compiled.
   */
  consider(loops: readonly Entry[]): void {
    if (this.compilation && this.arena?.isCrowded) {
      this.compilation.undo();
      this.compilation = undefined;
    }
    if (this.hasTriedToCompile || this.effort < thresholds.effortToCompile) return;
    const { arena, port: owner } = this;
    this.hasTriedToCompile = true;
    if (arena === undefined || !this.canCompile) return;
    const parameters = ['whole', 'whole', 'whole', 'flag'] as const;
    const singles = ['access', 'accessInOrder'].map((method) => ({ owner, method, parameters }));
    const entries: Entry[] = [...loops, ...singles, { owner, method: 'drain', parameters: ['whole'] }];
    this.compilation = compile(arena, entries, PAYLOADS);
  }

  /** Beside compiled code, this still helps the policies that stay in JavaScript. */
  private considerSpecialising(): void {
    this.nextLook = EFFORT_TO_SPECIALISE;
    if (this.effort < EFFORT_TO_SPECIALISE && (this.canCompile || !thresholds.specialisesNextAtOnce)) return;
    this.nextLook = Number.POSITIVE_INFINITY;
    thresholds.specialisesNextAtOnce = false;
    specialise([this.port], Object.values(this.parts));
  }

  private get canCompile(): boolean {
    return this.arena !== undefined && !this.port.isObserved;
  }
}
