import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Runtime } from '../runtime/runtime.js';
import { isUsageError, UsageError, unknownName } from '../support/errors.js';
import { importModule } from '../support/modules.js';
import { show } from '../support/options.js';
import { loadWorkload, workloadNames } from '../workloads/registry.js';
import { importedFiles } from './imported-files.js';
import { describeFailure, placeOf } from './parallel/failure.js';
import { checkParams, type Params } from './parameters.js';

/** What a program's module exports as its default. */
export type Program = (rt: Runtime, params: never) => unknown;

export interface LoadedProgram {
  name: string;
  call(rt: Runtime, params: Params): unknown;
  /** Refuses what the program cannot take; a built-in workload also fills in its defaults. */
  resolve(params: Params): { params: Params; notes: string[] };
  /** Whether `resolve` knows all of the program's parameters. */
  declaresParams: boolean;
}

const MODULE_FILE = /\.[cm]?[jt]s$|\.tsx$/;

/** The file that a name stands for; undefined for a built-in workload. */
export function programFile(name: string): string | undefined {
  if (workloadNames.includes(name)) return undefined;
  if (!existsSync(name)) {
    if (/[./\\]/.test(name)) throw new UsageError(`${name}: no such file; check the path`);
    throw unknownName('workload', name, workloadNames, "Or give the path of a program's .ts or .js file.");
  }
  if (statSync(name).isDirectory()) throw new UsageError(`${name} is a folder; name the program's file in it`);
  if (!MODULE_FILE.test(name)) {
    throw new UsageError(`${name} is not a .ts or .js program; a trace goes to "replay", and a grid to "sweep"`);
  }
  return resolve(name);
}

function cannotLoad(name: string, error: unknown): UsageError {
  const failure = describeFailure(error);
  if (/^Cannot find (package|module) 'homenode'/.test(failure.message)) {
    return new UsageError(`${name} imports homenode, which is not installed in its folder or above; install it there`);
  }
  const place = isUsageError(error) ? undefined : placeOf(failure);
  const cause = failure.message.replace(/^Transform failed with .*\n/, '').replace(/: ERROR: /g, ': ');
  return new UsageError(`cannot load ${name}: ${cause}${place ? ` (${place})` : ''}`, { cause: error });
}

async function defaultExport(name: string, file: string): Promise<Program> {
  const exports = await importModule(file).catch(async (error) => {
    // Node's own syntax errors name no file or line; esbuild's do.
    if (error?.name === 'SyntaxError') await importedFiles(file);
    throw cannotLoad(name, error);
  });
  // A module that was compiled to CommonJS has its default export one level down.
  const program = [exports.default, (exports.default as { default?: unknown })?.default].find(
    (f) => typeof f === 'function',
  );
  if (program) return program as Program;
  throw new UsageError(`${name} exports no program; add "export default async function program(rt, params) { ... }"`);
}

export async function loadProgram(source: string | Program): Promise<LoadedProgram> {
  if (typeof source !== 'string' && typeof source !== 'function') {
    throw new UsageError(`a program is a workload's name, a file's path or a function; got ${show(source)}`);
  }
  const name = typeof source === 'string' ? source : source.name || 'program';
  const file = typeof source === 'string' ? programFile(source) : undefined;
  if (typeof source === 'string' && !file) {
    const workload = await loadWorkload(source);
    return {
      name,
      call: workload,
      resolve: (params) => ({ params: workload.resolve(params), notes: [] }),
      declaresParams: true,
    };
  }
  const program = file ? await defaultExport(name, file) : (source as Program);
  return {
    name,
    call: (rt, params) => program(rt, params as never),
    resolve: (params) => ({ params, notes: checkParams(program, params) }),
    declaresParams: false,
  };
}
