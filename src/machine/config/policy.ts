import type { z } from 'zod';
import { UsageError, unknownName } from '../../support/errors.js';
import { valueAt } from '../../support/objects.js';
import type { MachineConfig } from './schema.js';

/** Counters by the section of the report that they join, which may be a new one. */
export type AddedCounters = Readonly<Record<string, object>>;

/** The fields of a tally, without its class. */
export type Plain<Tally> = { [Name in keyof Tally]: Tally[Name] };

/** What is known of a run beside its machine. */
export interface RunFacts {
  readonly isExact: boolean;
  readonly regime: string;
}

/** One choice at a seam of the machine: a sharer encoding, a flow, a network, a page placement. */
export interface Policy<Context, Product, Shape extends z.ZodRawShape = z.ZodRawShape> {
  readonly name: string;
  /** One sentence, for the reference page. */
  readonly summary: string;
  /** The policy's own parameters, set as `<section>.<key>`. */
  readonly options?: Shape;
  /** Where its options stand in the configuration; by default, under its name. */
  readonly section?: string;
  /** Why the policy makes no sense on this machine, if it does not. */
  refuse?(config: MachineConfig): string | undefined;
  create(context: Context, options: z.output<z.ZodObject<Shape>>): Product;
  /** @internal Keys outside its section that only some policies read. They are refused unless one of those is chosen. */
  readonly uses?: readonly string[];
  /** @internal Other keys that have no effect beside it, each with the reason. */
  readonly ignores?: Readonly<Record<string, string>>;
  /** @internal For each of its options that has no effect with these settings, the reason. */
  idleOptions?(options: z.output<z.ZodObject<Shape>>, config: MachineConfig): Readonly<Record<string, string | false>>;
  /** @internal The setting under which a sample of the lines would mislead, if there is one. */
  needsEveryLine?(options: z.output<z.ZodObject<Shape>>): string | false;
  /** @internal The sentence that refuses a run of tasks, if the policy makes no sense in it. */
  refuseRun?(run: RunFacts): string | false;
}

export function sectionOf(policy: Policy<never, unknown>): string {
  return policy.section ?? policy.name;
}

export function optionsOf(policy: Policy<never, unknown>, config: MachineConfig): Record<string, unknown> {
  return (valueAt(config, sectionOf(policy)) ?? {}) as Record<string, unknown>;
}

/** The policies that one configuration key chooses from. */
export class Seam<Context, Product, Choice extends Policy<Context, Product> = Policy<Context, Product>> {
  constructor(
    readonly key: string,
    readonly policies: readonly (Choice & Policy<Context, Product>)[],
  ) {}

  chosen(config: MachineConfig): Choice {
    const name = String(valueAt(config, this.key));
    const policy = this.policies.find((candidate) => candidate.name === name);
    if (policy) return policy;
    throw unknownName(this.key, name, this.names());
  }

  names(fits: (policy: Choice) => unknown = () => true): string[] {
    return this.policies.filter(fits).map(({ name }) => name);
  }

  /** Builds the configured policy, or the user's own in its place. */
  create(config: MachineConfig, context: Context, own?: Policy<Context, Product>): Product {
    const policy = own ?? this.chosen(config);
    this.assertFits(policy, config);
    return policy.create(context, optionsOf(policy, config));
  }

  assertFits(policy: Policy<Context, Product>, config: MachineConfig): void {
    const reason = policy.refuse?.(config);
    if (reason) throw new UsageError(`${this.key}=${policy.name} does not fit this machine: ${reason}`);
  }
}
