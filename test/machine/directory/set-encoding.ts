/** An exact encoding, as a user might write it. `changes` replaces some members, and is given each entry's set. */
export function setEncoding(changes = (_of) => ({})) {
  const sets = new Map();
  const of = (entry) => sets.get(entry) ?? sets.set(entry, new Set()).get(entry);
  return {
    bits: 4,
    reserve() {},
    add: (entry, agent) => of(entry).add(agent) && -1,
    remove: (entry, agent) => of(entry).delete(agent),
    clear: (entry) => of(entry).clear(),
    list: (entry, into) => into.set([...of(entry)]) ?? of(entry).size,
    isEmpty: (entry) => of(entry).size === 0,
    ...changes(of),
  };
}
