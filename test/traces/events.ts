import { openTrace } from '../../src/traces/open.js';
import { findSources } from '../../src/traces/source.js';

/** A whole trace, with each event as [kind, core, address, size, ref]. */
export async function readAll(inputs, options = {}, withRefs = false) {
  const notes = [];
  const trace = await openTrace(await findSources([inputs].flat(), false, notes), options, withRefs);
  const { reader } = trace;
  const events = [];
  try {
    while (await reader.next()) {
      const { length, kinds, cores, addresses, sizes, refs } = reader.batch;
      for (let i = 0; i < length; i++) events.push([kinds[i], cores[i], addresses[i], sizes[i], refs[i]]);
    }
  } finally {
    await reader.close();
  }
  return { ...trace, events, notes: [...notes, ...trace.notes] };
}
