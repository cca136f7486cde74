import { createRuntime, type Runtime, type RuntimeOptions } from '../../../index.js';
import type { SimulatedRunReport } from '../../../runtime/report.js';
import { asRegion } from '../../../tasks/array.js';
import { makeView } from '../../../tasks/elements.js';
import type { AnyKernel, TaskContext } from '../../../tasks/kernel.js';
import { loadWorkload } from '../../../workloads/registry.js';
import type { StudyContext } from './study.js';

/** One simulated run of a built-in workload. */
export interface Point {
  workload: string;
  params: Record<string, unknown>;
  options: Omit<RuntimeOptions, 'backend' | 'signal'>;
  /** Initialise on the host, so that the computation starts on an untouched machine, as after a checkpoint. */
  cold?: boolean;
}

/** The reports after the initialisation and at the end. */
export interface Measurement {
  before: SimulatedRunReport;
  after: SimulatedRunReport;
}

/** How much a counter grew during the computation. */
export function during({ before, after }: Measurement, counter: (report: SimulatedRunReport) => number): number {
  return counter(after) - counter(before);
}

export function cyclesOf(measurement: Measurement): number {
  return during(measurement, ({ cycles }) => cycles);
}

/** Runs the points on all host cores. Short runs should share a process, `batch` at a time, to share its start-up. */
export async function measureAll(context: StudyContext, points: readonly Point[], batch = 1): Promise<Measurement[]> {
  const batches = Array.from({ length: Math.ceil(points.length / batch) }, (_, i) =>
    points.slice(i * batch, (i + 1) * batch),
  );
  return (await context.map<Measurement[]>({ module: import.meta.url, name: 'measureEach' }, batches)).flat();
}

export async function measureEach(points: readonly Point[]): Promise<Measurement[]> {
  const measurements: Measurement[] = [];
  for (const point of points) measurements.push(await measure(point));
  return measurements;
}

export async function measure({ workload, params, options, cold = false }: Point): Promise<Measurement> {
  const { initialise } = await loadWorkload(workload);
  const rt = await createRuntime({ ...options, backend: 'sim' });
  try {
    let onHost = cold;
    const compute = await initialise(cold ? diverted(rt, () => onHost) : rt, params);
    onHost = false;
    const before = rt.report() as SimulatedRunReport;
    await compute();
    return { before, after: rt.report() as SimulatedRunReport };
  } finally {
    await rt.close();
  }
}

/** The runtime, except that while `onHost` holds, `spawn` calls the kernel on the spot. */
function diverted(rt: Runtime, onHost: () => boolean): Runtime {
  return new Proxy(rt, {
    get(_, key: keyof Runtime): unknown {
      if (key === 'spawn' && onHost()) return rt.hasValues ? callOnHost : () => {};
      const member = rt[key];
      return typeof member === 'function' ? member.bind(rt) : member;
    },
  });
}

/** Enough for initialising kernels, which take no lists and spawn no children. */
function callOnHost(kernel: AnyKernel, args: Record<string, unknown>): void {
  const views = Object.entries(args).map(([name, value]) => {
    const region = asRegion(value);
    if (!region?.storage.buffer) return [name, value];
    const { Type, buffer, byteOffset } = region.storage;
    return [name, makeView(Type, buffer, byteOffset + region.start * Type.BYTES_PER_ELEMENT, region.length)];
  });
  kernel.run(Object.fromEntries(views), {} as TaskContext);
}
