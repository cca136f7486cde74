import type { Nest } from './step.js';

/** The names under which a rewritten module finds its loops' sites, and the function that reads a property for one. */
export const SITES = '__hnLoops';
export const READ = '__hnRead';

/** A loop of a module: its steps, or why it has none. Offsets are into the module's bundle. */
export type LoopForm = { readonly at: number } & (
  | { readonly nest: Nest }
  | { readonly reason: string; readonly reasonAt: number }
);

/** A module in which each loop first asks its site whether the site has run it. */
export interface NativeModule {
  readonly code: string;
  readonly loops: readonly LoopForm[];
}
