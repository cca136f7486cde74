import { firstLine } from '../support/koffi.js';
import { generate } from './codegen/generate.js';
import { DONE, FIELD_COUNT, HOPES, type Hope, isArrayKind, type Kind, STOPPED, WORK } from './form/frame.js';
import type { LoopForm } from './form/module.js';
import { type Nest, Refusal } from './form/step.js';
import { fillFrame, kindOf, readFrame, whyNoKind } from './inputs.js';
import type { Compiled, Toolchain } from './toolchain/toolchain.js';

/** A loop is compiled anew for each combination of its inputs' kinds, up to this many. */
const MOST_VERSIONS = 16;
/** koffi passes a limited number of arguments. */
const MOST_ARRAYS = 30;
/** JavaScript makes about this many steps in the time that a call into C takes. */
const LEAST_WORK = 1000;
/** After so many short runs in a row, a task leaves the loop to JavaScript for a while, and then looks again. */
const SHORT_RUNS = 8;
const PAUSE = 1024;

export type Outcome =
  | { readonly compiled: true }
  /** `isFault`: the computer is to blame, and not the loop. */
  | { readonly compiled: false; readonly reason: string; readonly at: number; readonly isFault?: boolean };

/** What the sites of one thread share. */
export interface SiteHost {
  readonly toolchain: Pick<Toolchain, 'build'>;
  /** Its first element is set when the thread should end. */
  readonly stop: Int32Array;
  /** Differs for each task of a native kernel, and is 0 between them. */
  readonly task: number;
  tell(site: Site, outcome: Outcome): void;
}

interface Version {
  readonly kinds: readonly Kind[];
  hopes: readonly Hope[];
  call: Compiled | undefined;
  outcome: Outcome;
}

const COMPILED: Outcome = { compiled: true };

/** One loop of a module. It compiles the loop for what its inputs hold when it is reached, and runs it. */
export class Site {
  private readonly nest: Nest | undefined;
  private readonly refusal: Outcome | undefined;
  private readonly frame: Float64Array;
  private readonly versions: Version[] = [];
  private task = 0;
  private pause = 0;
  private shortRuns = 0;

  constructor(
    private readonly form: LoopForm,
    private readonly host: SiteHost,
  ) {
    if ('nest' in form) this.nest = form.nest;
    else this.refusal = { compiled: false, reason: form.reason, at: form.reasonAt };
    this.frame = new Float64Array(1 + FIELD_COUNT * (this.nest?.inputs.length ?? 0));
  }

  isWanted(): boolean {
    const { task } = this.host;
    if (task === 0) return false;
    if (task === this.task) return --this.pause < 0;
    this.task = task;
    this.pause = 0;
    this.shortRuns = 0;
    if (this.refusal) this.host.tell(this, this.refusal);
    return true;
  }

  /** Gives the values after the loop, or undefined if it has stored nothing and JavaScript must run it. */
  run(values: unknown[] | undefined): unknown[] | undefined {
    const { frame, host } = this;
    const version = values && this.versionFor(values);
    if (!values) this.refuse('it uses a variable before its declaration', this.form.at);
    while (values && version?.call) {
      const pointers: ArrayBufferView[] = [frame, host.stop];
      fillFrame(frame, values, pointers);
      const result = version.call(...pointers);
      if (result === STOPPED) throw new Error('the runtime has closed');
      if (result === DONE) {
        host.tell(this, COMPILED);
        this.count(frame[WORK] < LEAST_WORK);
        readFrame(frame, values);
        return values;
      }
      version.hopes = version.hopes.filter((hope) => hope !== HOPES[result - 1]);
      this.compile(version);
    }
    if (version) host.tell(this, version.outcome);
    this.count(true);
    return undefined;
  }

  private count(wasWasted: boolean): void {
    this.shortRuns = wasWasted ? this.shortRuns + 1 : 0;
    this.pause = this.shortRuns >= SHORT_RUNS ? PAUSE : 0;
  }

  private versionFor(values: readonly unknown[]): Version | undefined {
    const kinds = values.map(kindOf);
    const takes = (own: Kind, i: number): boolean => own === kinds[i] || (own === 'number' && kinds[i] === 'integer');
    const known = this.versions.find((version) => version.kinds.every(takes));
    if (known) return known;
    const { inputs } = this.nest as Nest;
    const odd = kinds.indexOf(undefined);
    if (odd >= 0) return this.refuse(whyNoKind(inputs[odd], values[odd]), inputs[odd].at);
    if (this.versions.length === MOST_VERSIONS) {
      return this.refuse(`it has met more than ${MOST_VERSIONS} combinations of types`, this.form.at);
    }
    // What has held a fraction once is not compiled as an integer again.
    const hasHeldFraction = (i: number): boolean => this.versions.some((version) => version.kinds[i] === 'number');
    const version: Version = {
      kinds: (kinds as Kind[]).map((kind, i) => (kind === 'integer' && hasHeldFraction(i) ? 'number' : kind)),
      hopes: HOPES,
      call: undefined,
      outcome: COMPILED,
    };
    this.versions.push(version);
    this.compile(version);
    return version;
  }

  private compile(version: Version): void {
    const { kinds, hopes } = version;
    const arrays = kinds.filter(isArrayKind).length;
    version.call = undefined;
    try {
      if (arrays > MOST_ARRAYS) throw new Refusal(`it uses more than ${MOST_ARRAYS} arrays`);
      version.call = this.host.toolchain.build(generate(this.nest as Nest, kinds, hopes), 2 + arrays);
    } catch (error) {
      const isFault = !(error instanceof Refusal);
      const at = (isFault ? undefined : error.at) ?? this.form.at;
      version.outcome = { compiled: false, reason: firstLine(error), at, isFault };
    }
  }

  private refuse(reason: string, at: number): undefined {
    this.host.tell(this, { compiled: false, reason, at });
    return undefined;
  }
}
