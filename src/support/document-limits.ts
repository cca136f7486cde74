/** What a YAML or JSON file may hold, so that no walk over its value overflows the stack or runs for long. */

import { isAlias, isMap, isNode, isPair, isScalar, isSeq, type Node } from 'yaml';
import type { UsageError } from './errors.js';

export const DEEPEST = 100;
export const TOO_DEEP = `lists and maps are nested too deeply; the limit is ${DEEPEST} levels`;
const MOST_ALIASES = 10_000;
const MOST_VALUES = 2_000_000;

/** Of a node, with its aliases written out. */
interface Extent {
  readonly depth: number;
  readonly values: number;
}

/** Refuses what passes the limits, and keys or text that cannot be what the user meant. */
export function checkTree(root: unknown, fail: (offset: number, cause: string) => UsageError): void {
  const refuse = (node: Node, cause: string): UsageError => fail(node.range?.[0] ?? 0, cause);
  /** An anchor has no extent while the walk is inside it. */
  const anchors = new Map<string, { extent?: Extent }>();
  let aliases = 0;

  function measure(node: unknown): Extent {
    if (!isNode(node)) return { depth: 0, values: 1 };
    if (isAlias(node)) {
      if (++aliases > MOST_ALIASES) throw refuse(node, `too many aliases; the limit is ${MOST_ALIASES}`);
      const anchor = anchors.get(node.source);
      if (!anchor) throw refuse(node, `*${node.source} has no anchor &${node.source} above it; quote it if it is text`);
      if (anchor.extent) return anchor.extent;
      throw refuse(node, `*${node.source} refers to itself, so it nests without end; the limit is ${DEEPEST} levels`);
    }
    const anchor: { extent?: Extent } = {};
    if (node.anchor) anchors.set(node.anchor, anchor);
    if (isScalar(node) && typeof node.value === 'string' && node.value.includes('\uFFFD')) {
      throw refuse(node, 'this text is not in UTF-8; save the file as UTF-8');
    }
    anchor.extent = isMap(node) || isSeq(node) ? measureItems(node, node.items) : { depth: 0, values: 1 };
    return anchor.extent;
  }

  function measureItems(node: Node, items: readonly unknown[]): Extent {
    const names = new Set<string>();
    let depth = 0;
    let values = 1;
    for (const item of items) {
      if (isPair(item) && isNode(item.key)) {
        const { key } = item;
        if (!isScalar(key)) throw refuse(key, 'a key must be a plain name');
        // The merge key, `<<`, is a symbol, and may come more than once.
        if (typeof key.value !== 'symbol' && isMap(node)) {
          if (names.has(String(key.value))) throw refuse(key, `${key.value} is set twice; keys must be unique`);
          names.add(String(key.value));
        }
        measure(key);
      }
      const inner = measure(isPair(item) ? item.value : item);
      depth = Math.max(depth, inner.depth);
      values += inner.values;
    }
    if (depth >= DEEPEST) throw refuse(node, TOO_DEEP);
    if (values > MOST_VALUES) throw refuse(node, `aliases repeat too many values; the limit is ${MOST_VALUES}`);
    return { depth: depth + 1, values };
  }

  measure(root);
}
