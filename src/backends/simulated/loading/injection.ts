import type { Exports } from '../../../source/copy.js';
import { setModel } from '../capture/calls.js';
import { Intrinsics } from '../capture/intrinsics.js';
import { keepSource } from '../capture/rewritten-functions.js';
import { type CountingCode, SPAN_WORDS } from './counting-module.js';
import { compiles } from './run-time-code.js';

/** The variables of a copy whose sites are numbered from `firstSite`. */
export function injectedValues(
  { key, source, spans }: CountingCode,
  firstSite: number,
  subjectOf: (site: number) => string,
): Exports {
  keepSource(key, source);
  setModel(Function, compiles);
  const siteOf = (place: number): number => firstSite + place;
  const count = spans.length / SPAN_WORDS;
  return { __hn: new Intrinsics({ count, siteOf, subjectOf: (place) => subjectOf(siteOf(place)) }) };
}
