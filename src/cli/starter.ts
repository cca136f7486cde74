/** The project that `homenode init` writes. */

import { existsSync, lstatSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { UsageError } from '../support/errors.js';
import { cannotWrite, checkWritable, writeAtomically } from '../support/output-files.js';

const PACKAGE = resolve(fileURLToPath(new URL('../..', import.meta.url)));
const SOURCES = ['program.ts', 'program.test.ts', 'tsconfig.json'];
const TOOLS = ['@types/node', 'tsx', 'typescript'];
const SCRIPTS = {
  start: 'homenode run program.ts',
  compare: 'homenode compare program.ts',
  test: 'tsx --test program.test.ts',
  typecheck: 'tsc',
};
/** What `npm init` writes as the script `test`. */
const PLACEHOLDER = /^echo "Error: no test specified"/;

const entries = z.record(z.string(), z.string()).optional();
const manifestSchema = z.looseObject({ scripts: entries, dependencies: entries, devDependencies: entries });
type Manifest = z.infer<typeof manifestSchema>;

function readManifest(folder: string): Manifest | undefined {
  const file = join(folder, 'package.json');
  if (!existsSync(file)) return undefined;
  try {
    const manifest = JSON.parse(readFileSync(file, 'utf8').replace(/^\ufeff/, ''));
    // The parsed copy would have its keys in another order.
    manifestSchema.parse(manifest);
    return manifest;
  } catch (error) {
    const cause = error instanceof z.ZodError ? z.prettifyError(error).replace(/\s+/g, ' ') : (error as Error).message;
    throw new UsageError(`cannot read ${file}: ${cause}; mend it, or name a new folder`);
  }
}

const dependenciesOf = (manifest?: Manifest): Record<string, string | undefined> => ({
  ...manifest?.devDependencies,
  ...manifest?.dependencies,
});

/** Where a project in `folder` gets homenode: from where the copy at `own` came, or else from that copy itself. */
export function sourceOf(own: string, folder: string): string {
  const owner = dirname(dirname(own));
  const given = basename(dirname(own)) === 'node_modules' ? dependenciesOf(readManifest(owner)).homenode : undefined;
  if (given && !given.startsWith('file:')) return given;
  const origin = given && resolve(owner, given.slice('file:'.length));
  const path = relative(folder, origin && existsSync(origin) ? origin : own);
  return `file:${isAbsolute(path) ? path : path.replaceAll(sep, '/')}`;
}

/** The folder's own manifest, if it has one, with what it lacks added. */
function manifestFor(folder: string, old: Manifest | undefined): Manifest {
  const has = dependenciesOf(old);
  const versions = dependenciesOf(readManifest(PACKAGE));
  const tools = TOOLS.filter((name) => !has[name]).map((name) => [name, versions[name]]);
  const scripts = Object.entries(old?.scripts ?? {}).filter(([, command]) => !PLACEHOLDER.test(command));
  return {
    ...(old ?? { private: true, type: 'module' }),
    scripts: { ...SCRIPTS, ...Object.fromEntries(scripts) },
    dependencies: { ...old?.dependencies, ...(!has.homenode && { homenode: sourceOf(PACKAGE, resolve(folder)) }) },
    devDependencies: { ...old?.devDependencies, ...Object.fromEntries(tools) },
  };
}

export interface Starter {
  files: string[];
  /** What to type for each script: `npm run …`, or the command itself if the project had a script of that name. */
  commands: Record<keyof typeof SCRIPTS, string>;
}

/** Adds to a package.json that is there, and replaces no other file. */
export async function writeStarter(folder: string): Promise<Starter> {
  if (folder === '') throw new UsageError("the folder's name is empty; leave it out to use the current folder");
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw cannotWrite(folder, error);
  }
  const isTaken = (name: string): boolean => lstatSync(join(folder, name), { throwIfNoEntry: false }) !== undefined;
  checkWritable(join(folder, 'package.json'));
  const taken = SOURCES.filter(isTaken);
  if (taken.length > 0) {
    throw new UsageError(
      `${resolve(folder)} already has ${taken.join(', ')}; name a new folder, as in "homenode init demo"`,
    );
  }
  const manifest = manifestFor(folder, readManifest(folder));
  const files = new Map(SOURCES.map((name) => [name, readFileSync(join(PACKAGE, 'examples/starter', name), 'utf8')]));
  if (!isTaken('.gitignore')) files.set('.gitignore', 'node_modules\n');
  files.set('package.json', `${JSON.stringify(manifest, null, 2)}\n`);
  for (const [name, text] of files) await writeAtomically(join(folder, name), text);

  const commands = Object.entries(SCRIPTS).map(([name, command]) => [
    name,
    manifest.scripts?.[name] === command ? `npm ${/^(start|test)$/.test(name) ? '' : 'run '}${name}` : `npx ${command}`,
  ]);
  return { files: [...files.keys()], commands: Object.fromEntries(commands) };
}
