import type { z } from 'zod';
import { UsageError, unknownName } from '../../support/errors.js';
import type { MachineConfig } from './schema.js';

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
}

export function sectionOf(policy: Policy<never, unknown>): string {
  return policy.section ?? policy.name;
}

/** The policies that one configuration key chooses from. */
export class Seam<Context, Product> {
  constructor(
    readonly key: string,
    readonly policies: readonly Policy<Context, Product>[],
  ) {}

  chosen(config: MachineConfig): Policy<Context, Product> {
    return this.named(String(valueAt(config, this.key)));
  }

  named(name: string): Policy<Context, Product> {
    const policy = this.policies.find((candidate) => candidate.name === name);
    if (policy) return policy;
    throw unknownName(
      this.key,
      name,
      this.policies.map((candidate) => candidate.name),
    );
  }

  /** Builds the configured policy, or the user's own in its place. */
  create(config: MachineConfig, context: Context, own?: Policy<Context, Product>): Product {
    const policy = own ?? this.chosen(config);
    this.assertFits(policy, config);
    return policy.create(context, (valueAt(config, sectionOf(policy)) ?? {}) as Record<string, unknown>);
  }

  assertFits(policy: Policy<Context, Product>, config: MachineConfig): void {
    const reason = policy.refuse?.(config);
    if (reason) throw new UsageError(`${this.key}=${policy.name} does not fit this machine: ${reason}`);
  }
}

/** The value under a dotted key. */
export function valueAt(root: unknown, key: string): unknown {
  return key.split('.').reduce((value, part) => (value as Record<string, unknown> | undefined)?.[part], root);
}
