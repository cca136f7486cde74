import { join } from 'node:path';
import { startRecording, stopRecording } from '../../../src/backends/simulated/capture/recorder.js';
import { enterTask, leaveTask } from '../../../src/backends/simulated/capture/task-views.js';
import { countView } from '../../../src/backends/simulated/capture/view.js';
import { countingModule } from '../../../src/backends/simulated/loading/counting-module.js';
import { injectedValues } from '../../../src/backends/simulated/loading/injection.js';
import { SiteTable } from '../../../src/backends/simulated/loading/site-table.js';
import { refOf, sizeOf, writes } from '../../../src/backends/simulated/stream/access-code.js';
import { StreamEncoder } from '../../../src/backends/simulated/stream/encoder.js';
import { PageStore } from '../../../src/backends/simulated/stream/pages.js';
import { StreamReader } from '../../../src/backends/simulated/stream/reader.js';
import { ModuleCopy } from '../../../src/source/copy.js';
import { scratchFolder } from '../../scratch.js';

export function decode(stream, store) {
  const reader = new StreamReader(store);
  const accesses: { code: number; address: number }[] = [];
  reader.open(stream);
  while (reader.next()) {
    for (let n = 0; n < reader.iterations; n++) {
      for (let i = 0; i < reader.period; i++) {
        accesses.push({ code: reader.codes[i], address: reader.addresses[i] + n * reader.strides[i] });
      }
    }
  }
  return accesses;
}

/** Rewrites and evaluates the first of the files. */
export async function load(files: Record<string, string>) {
  const folder = scratchFolder(files);
  const file = join(folder, Object.keys(files)[0]);
  const module = await countingModule(file);
  const sites = new SiteTable();
  const { firstSite, origins } = sites.add(module);
  const copy = new ModuleCopy(file, module.code, origins);
  const exports: any = await copy.evaluate(injectedValues(module, firstSite, (id) => sites.subject(id)?.text ?? ''));
  return { folder, copy, exports, sites, module };
}

const SPACING = 2 ** 32;

/** Calls `body` with counting views of the arrays, and spells its accesses: `Ra2` reads element 2 of the first. */
export function capture(body, ...arrays) {
  const store = new PageStore();
  const encoder = new StreamEncoder(store);
  let estimates = 0;
  enterTask(arrays.map((data, index) => countView(data, (index + 1) * SPACING, { estimated: () => estimates++ })));
  startRecording(encoder);
  let result;
  try {
    result = body(...arrays);
  } catch (error) {
    result = `threw ${(error as Error).name}`;
  }
  leaveTask();
  const accesses = decode(stopRecording(encoder), store);
  const spelled = accesses.map(({ code, address }) => {
    const array = 'abcd'[Math.floor(address / SPACING) - 1];
    return `${writes(code) ? 'W' : 'R'}${array}${(address % SPACING) / sizeOf(code)}`;
  });
  return { result, estimates, trace: spelled.join(' '), siteIds: accesses.map(({ code }) => refOf(code) >> 1) };
}
