import type { Scope } from '../../compiler/subset/scope.js';
import { Loop } from './dense-runs.js';
import { inGrains, type Pace, type Runs } from './run.js';

/** Where one thread stands in its runs. It goes along when the thread moves to another core. */
export class Cursor {
  static readonly scope: Scope = (code) => eval(code);

  readonly loop = new Loop();
  isDependent = false;
  cyclesPerAccess = Number.NaN;
  cyclesAtEnd = Number.NaN;
  iterationsLeft = 0;
  lane = 0;
  isDense = false;

  constructor(readonly runs: Runs) {}

  /** `runs` has the accesses of another task. */
  begin({ cycles, accesses, isDependent }: Pace): void {
    this.isDependent = isDependent;
    this.cyclesPerAccess = accesses === 0 ? 0 : inGrains(cycles / accesses);
    this.cyclesAtEnd = cycles - this.cyclesPerAccess * accesses;
  }
}
