import type { Callee } from './model.js';

// Each rewritten function ends with a comment that tells it from other functions, and says where its own text lies.
const MARK = /\/\*@hn (\w+) (\d+) (\d+)\*\/.$/;
const LONGEST_MARK = 64;

const { toString: textOf } = Function.prototype;
const sources = new Map<string, string>();

/** What goes before the last character of a function that stood at [start, end) in the source named `key`. */
export function markOf(key: string, start: number, end: number): string {
  return `/*@hn ${key} ${start} ${end}*/`;
}

export function keepSource(key: string, source: string): void {
  sources.set(key, source);
}

/** A function's text before it was rewritten; undefined if it was not. */
export function originalText(callee: Callee): string | undefined {
  const found = MARK.exec(textOf.call(callee).slice(-LONGEST_MARK));
  return found ? sources.get(found[1])?.slice(Number(found[2]), Number(found[3])) : undefined;
}
