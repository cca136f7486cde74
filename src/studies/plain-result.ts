import { types } from 'node:util';

/** Values kept of one result. More would not fit a string, or be of use in a report. */
const MOST_VALUES = 1_000_000;
const MOST_DEPTH = 64;

export interface PlainResult {
  value: unknown;
  /** What was changed on the way, for the report's notes. */
  changes: string[];
}

/**
 * A program's result as JSON can hold it. `JSON.stringify` alone would throw on a BigInt or a cycle, and would
 * turn NaN into null and a Map into {} without a word.
 */
export function plainResult(result: unknown): PlainResult {
  const changes = new Set<string>();
  const ancestors = new Set<object>();
  let room = MOST_VALUES;

  function standIn(text: string, change: string): string {
    changes.add(change);
    return text;
  }

  function list(items: ArrayLike<unknown>): unknown {
    if (items.length <= room) return Array.from(items, convert);
    const limit = MOST_VALUES.toLocaleString('en-US');
    return standIn(`[${items.length} values left out]`, `only ${limit} values are kept; write large data to a file`);
  }

  function convertObject(value: object): unknown {
    if (Array.isArray(value) || types.isTypedArray(value)) return list(value);
    if (types.isSet(value) || types.isMap(value)) return list([...value]);
    if (types.isNativeError(value)) return { name: value.name, message: value.message };
    // By name, since a program may have its arrays from another copy of this package.
    if (/^(TaskArray|TiledMatrix|Region)$/.test(value.constructor?.name) && ('storage' in value || 'array' in value)) {
      return standIn(`[${value.constructor.name}]`, "a runtime's array is only named; return its .data");
    }
    if ('toJSON' in value && typeof value.toJSON === 'function') return convert(value.toJSON());
    const entries = Object.entries(value);
    const kind = value.constructor?.name ?? 'Object';
    if (entries.length === 0 && kind !== 'Object') return standIn(`[${kind}]`, `a ${kind} is only named`);
    return Object.fromEntries(entries.filter(([, v]) => v !== undefined).map(([key, v]) => [key, convert(v)]));
  }

  function convert(value: unknown): unknown {
    room--;
    if (value === undefined || value === null) return null;
    if (typeof value === 'string' || typeof value === 'boolean') return value;
    if (typeof value === 'number') {
      // Adding zero turns -0 into 0, as JSON does.
      return Number.isFinite(value) ? value + 0 : standIn(String(value), 'NaN and infinities are given as text');
    }
    if (typeof value === 'bigint') return standIn(String(value), 'a BigInt is given as decimal text');
    if (typeof value !== 'object') return standIn(`[${typeof value}]`, `a ${typeof value} is only named`);
    if (ancestors.has(value)) return standIn('[circular]', 'a circular reference is cut');
    if (ancestors.size >= MOST_DEPTH || room < 0) return standIn('[left out]', 'parts too deep or many are left out');
    ancestors.add(value);
    const plain = convertObject(value);
    ancestors.delete(value);
    return plain;
  }

  return { value: convert(result), changes: [...changes] };
}
