/** Parts that only keep time or count, and so cannot change what the protocol does. */
const STATELESS =
  /^(Network|Queues|Sites|Layout|MissWindow|Occupancy|Transaction|Moment|LineVersions|Tlbs|DenseRuns|Cursor|BouncingLines|\w+Tally)$/;
/** A longer table is indexed by line or page, and only its start is in use. */
const SHORT = 64;

function statefulObjects(machine) {
  const found = new Set();
  const skipped = [machine.config, machine.topology, machine.hardware.context.config, machine.clocks];
  const visit = (value) => {
    if (typeof value !== 'object' || value === null || found.has(value) || skipped.includes(value)) return;
    const kind = value.constructor.name;
    if (STATELESS.test(kind)) return;
    // These grow on first use; from then on their shape is fixed.
    if (kind === 'VersionStore') value.set(0, undefined);
    if (kind === 'SparseTable') value.get(0);
    found.add(value);
    if (ArrayBuffer.isView(value)) return;
    for (const inner of value instanceof Map ? value.values() : Object.values(value)) visit(inner);
  };
  visit(machine);
  return [...found];
}

/** Saves and restores the protocol state of a new, tiny machine that uses the first `lines` lines. */
export function snapshots(machine, lines) {
  const objects = [];
  const keys = [];
  for (const object of statefulObjects(machine)) {
    const { length } = object;
    const indices = Array.from(
      { length: length >= SHORT && !isHashTable(object) ? lines : length },
      (_, index) => index,
    );
    for (const key of length === undefined ? Object.keys(object) : indices) {
      const value = object[key];
      if (typeof value === 'function' || (typeof value === 'object' && value !== null)) continue;
      objects.push(object);
      keys.push(key);
    }
  }
  return {
    save: () =>
      objects.map((object, index) => {
        const value = object[keys[index]];
        // A payload that a snapshot refers to must not be written in place.
        if (value?.unshared) value.unshared = false;
        return value;
      }),
    restore(saved) {
      for (let index = 0; index < saved.length; index++) {
        if (objects[index][keys[index]] !== saved[index]) objects[index][keys[index]] = saved[index];
      }
    },
  };
}

const isHashTable = (array) => array instanceof Int32Array && array.length === SHORT;
