import { isTypedArray } from 'node:util/types';
import { countingAtomics } from './atomics.js';
import { countDataView } from './data-view.js';
import { endLoop } from './loop-lanes.js';
import { readAll } from './methods.js';
import { PORT, Port, portOf, unwrap } from './port.js';
import { viewBeside } from './view.js';

/** What rewritten code calls. Each leaves anything that is no view as it is. */
const INTRINSICS = {
  PORT,
  Port,
  unwrap,
  endLoop,

  isSmallInteger: (value: unknown): boolean => typeof value === 'number' && (value | 0) === value,

  /** Tells a view which site is about to call one of its methods or iterate over it. */
  at(value: unknown, site: number): unknown {
    const port = portOf(value);
    if (port !== undefined) port.site = site;
    return value;
  },

  /** As `at`, before a call of `set`, whose source may be a view although its target is a real array. */
  settable(value: unknown, site: number): unknown {
    if (!isTypedArray(value)) return INTRINSICS.at(value, site);
    return { set: (source: unknown, offset?: number) => value.set(INTRINSICS.whole(source, site) as never, offset) };
  },

  /** For a built-in function that reads a whole array and accepts only a real one. */
  whole(value: unknown, site: number): unknown {
    const port = portOf(value);
    return port === undefined ? value : readAll(port, site);
  },

  /** `new Type(owner.buffer, ...)`: the new view of a region counts too. Returns what to construct. */
  over(
    Type: new (...args: unknown[]) => object,
    owner: { buffer: unknown },
    site: number,
  ): (...rest: unknown[]) => object {
    const port = portOf(owner);
    const { buffer } = unwrap(owner);
    return (...rest) => {
      const made = new Type(buffer, ...rest);
      if (port === undefined) return made;
      if (made instanceof DataView) return countDataView(port, made, site);
      if (ArrayBuffer.isView(made)) return viewBeside(port, made);
      port.watcher.escape();
      return made;
    };
  },
};

/** The variables of a rewritten module, whose sites are numbered from `firstSite`. */
export function injectedValues(firstSite: number): Record<string, unknown> {
  return { __hn: INTRINSICS, __hnSite: firstSite, Atomics: countingAtomics };
}
