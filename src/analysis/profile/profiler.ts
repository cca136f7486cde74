import type { MachineOptions } from '../../machine/build/options.js';
import type { MachineConfig } from '../../machine/config/schema.js';
import { type AccessEvent, REPEATS, type RepeatObserver } from '../../machine/parts/base/observer.js';
import type { RefSource } from '../../traces/recorded/recorder.js';
import { Accountant } from './accountant.js';
import { accuracyOf } from './accuracy.js';
import { Diagnosis } from './diagnosis.js';
import { Groups } from './groups.js';
import { MOST_ACCOUNTS } from './ledger.js';
import { LossyTrace, parseLossy } from './lossy.js';
import type { LossyProfile, Profile } from './result.js';
import { Tables } from './tables.js';

export interface ProfilerOptions extends Pick<MachineOptions, 'coherence' | 'seed'> {
  /** Also simulates a thinned trace, and judges it: `pmu[:interval][@cycles]` or `targeted[:interval][@cycles]`. */
  readonly lossy?: string;
  /** The accesses walk whole regions line by line, as at footprint fidelity. */
  readonly wholeLines?: boolean;
}

/** Watches a machine and the program on it, and tells where their misses and traffic come from. */
export class Profiler extends Accountant {
  /** Lossy tracing has to be offered every access. */
  readonly [REPEATS]: RepeatObserver | undefined;
  private readonly lossy: LossyTrace | undefined;
  private readonly wholeLines: boolean;

  constructor(config: MachineConfig, refs: RefSource, options: ProfilerOptions = {}) {
    super(config, refs);
    const method = options.lossy === undefined ? undefined : parseLossy(options.lossy);
    this.lossy = method && new LossyTrace(method, config, options, (id) => refs.siteOf(id));
    this[REPEATS] = this.lossy ? undefined : this;
    this.wholeLines = options.wholeLines ?? false;
  }

  override accessed(event: Readonly<AccessEvent>): void {
    super.accessed(event);
    this.lossy?.offer(event, this.ref);
  }

  override registered(core: number, address: number, size: number): void {
    super.registered(core, address, size);
    this.lossy?.registered(core, address, size);
  }

  override invalidated(core: number): void {
    super.invalidated(core);
    this.lossy?.invalidated(core);
  }

  /** The profile so far. */
  report(): Profile {
    const { config, wholeLines, lossy } = this;
    const groups = this.groupsOf(this);
    const bytesByArray = this.program.bytesByName;
    const findings = new Diagnosis(groups, { config, wholeLines, bytesByArray }).findings();
    return {
      findings,
      ...new Tables(groups, config).build(),
      ...(lossy && { lossy: this.judge(lossy, groups) }),
      notes: this.notes(),
    };
  }

  private groupsOf(accountant: Accountant): Groups {
    return new Groups(accountant.settledLedger(), (id) => this.refs.siteOf(id));
  }

  private judge(lossy: LossyTrace, full: Groups): LossyProfile {
    const { name, interval, threshold } = lossy.method;
    lossy.flush();
    return {
      method: `${name}:${interval}@${threshold}`,
      loads: { ...lossy.loads },
      stores: { ...lossy.stores },
      accuracy: accuracyOf(this.groupsOf(lossy.accountant), full),
    };
  }

  private notes(): string[] {
    const { ledger, lossy } = this;
    const notes: string[] = [];
    if (this.wholeLines) {
      notes.push(
        'Footprint fidelity walks whole lines: the profile counts one access a line, and sees no source lines, reuse within a line or false sharing.',
      );
    }
    if (ledger.isFull) {
      const most = MOST_ACCOUNTS.toLocaleString('en-US');
      notes.push(
        `Only the first ${most} combinations of kernel, ref and array are told apart; the rest are in (others).`,
      );
    }
    if (ledger.evictors.isFull || ledger.invalidators.isFull) {
      notes.push(
        'There were too many pairs of refs to keep: the lists of evictors and invalidators lack the later ones.',
      );
    }
    if (lossy && ledger.accounts.every(({ ref }) => ref < 2)) {
      notes.push('No access names its source line or instruction, so the coverage of lossy tracing says nothing.');
    }
    if (lossy && 2 * lossy.transfers.unseen > lossy.transfers.all) {
      const { name, interval, threshold } = lossy.method;
      notes.push(
        `Most loads from another core's cache take under ${threshold} cycles on this machine, so lossy tracing does not see them; try ${name}:${interval}@${Math.floor(threshold / 4)}.`,
      );
    }
    return notes;
  }
}
