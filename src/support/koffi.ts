import { createRequire } from 'node:module';

export type Koffi = typeof import('koffi');
export type Library = ReturnType<Koffi['load']>;

/** The first line of whatever was thrown, for a note. */
export function firstLine(error: unknown): string {
  return String((error as Error)?.message ?? error).split('\n')[0];
}

/** The optional package through which C is called. Throws a reason that can stand in a note. */
export function loadKoffi(): Koffi {
  try {
    return createRequire(import.meta.url)('koffi');
  } catch (error) {
    throw new Error(`the optional package koffi could not be loaded (${firstLine(error)})`);
  }
}
