import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { BuildFailure, Metafile } from 'esbuild';
import { build } from '../support/resolution/esbuild.js';
import { installedPackageOf } from '../support/resolution/folders.js';
import { type Boundary, type Edge, graphOptions } from './module-graph.js';
import { bundleOrigins, type Origins, withoutFormatTag } from './origins.js';

/** A kernel's module and its helpers as one JavaScript module, whose imports are absolute. */
export interface Bundle {
  /** The kernel's module. */
  readonly file: string;
  readonly code: string;
  readonly origins: Origins;
  /** What `origins` reads. */
  readonly sourceMap: string;
  /** The files that were taken in, by the names that head their parts of `code`. */
  readonly files?: ReadonlyMap<string, string>;
  /** Whether it holds anything that `packages: false` would have left out. */
  readonly hasPackages: boolean;
}

export interface BundleOptions extends Pick<Boundary, 'asked'> {
  /** Whether installed packages and lazy imports are taken in. If not, a copy shares them with the rest of its thread. */
  readonly packages: boolean;
  /** Picks further files that are to stay outside. */
  readonly leaveOut?: (file: string) => boolean;
}

const PACKAGE_ROOT = fileURLToPath(new URL('../../', import.meta.url));

/** The folders of this package that hold kernels. They are programs like any other. */
const KERNEL_FOLDERS = ['workloads', 'linalg'];

/** Rewriting takes about a second for each MiB. Beyond this, the largest packages stay out. */
const MOST_PACKAGE_BYTES = 4 * 2 ** 20;

/** The folder of this package's sources that a file lies in. */
export function ownFolderOf(file: string): string | undefined {
  const [top, folder] = relative(PACKAGE_ROOT, file).split(sep);
  return top === 'src' || top === 'dist' ? folder : undefined;
}

/** These work only as the one instance that started the tests. */
const TEST_RUNNER = /^(vitest|@jest\/globals|mocha|ava|tap|@playwright\/test)(\/|$)/;

/** True for the modules of the runtime itself, of which a thread must have only one instance. */
function isRuntime({ specifier, importer, file }: Edge): boolean {
  if (specifier === 'homenode' || TEST_RUNNER.test(specifier)) return true;
  const folder = ownFolderOf(file);
  if (folder !== undefined) return !KERNEL_FOLDERS.includes(folder);
  return ownFolderOf(importer) !== undefined || (/^homenode\//.test(specifier) && specifier !== 'homenode/linalg');
}

function isOptional({ specifier, file, isLazy }: Edge): boolean {
  const isBare = !/^(\.|#|file:)/.test(specifier) && !isAbsolute(specifier);
  return isLazy || (isBare && (specifier.startsWith('homenode/') || installedPackageOf(file) !== undefined));
}

export async function bundle(file: string, { packages, leaveOut, asked }: BundleOptions): Promise<Bundle> {
  const folder = dirname(file);
  const pathOf = (name: string): string => withoutFormatTag(resolve(folder, name));
  const otherPackageOf = (path: string): string | undefined =>
    installedPackageOf(path) === installedPackageOf(file) ? undefined : installedPackageOf(path);
  const unfit = new Set<string | undefined>();
  for (;;) {
    let hasPackages = false;
    const staysOut = (edge: Edge): boolean => {
      if (isRuntime(edge) || leaveOut?.(edge.file) || unfit.has(otherPackageOf(edge.file) ?? '')) return true;
      hasPackages ||= packages && isOptional(edge);
      return !packages && isOptional(edge);
    };
    const expands = (prefix: string, importer: string): boolean => {
      const isTakenIn = packages && /\w\//.test(prefix) && otherPackageOf(importer) === undefined;
      hasPackages ||= isTakenIn;
      return isTakenIn;
    };
    const built = await build({
      ...graphOptions(file, { staysOut, expands, asked }),
      outfile: join(folder, 'bundle.js'),
      treeShaking: false,
      keepNames: true,
      charset: 'utf8',
      define: { __filename: 'import.meta.filename', __dirname: 'import.meta.dirname' },
      // Spelled out as conditionals, `a?.b[i]` can be rewritten like any other access.
      supported: { 'optional-chain': false },
      sourcemap: 'external',
      sourcesContent: false,
    }).catch((error: BuildFailure) => {
      // A package may use syntax that only a script may, such as `with`.
      const culprit = otherPackageOf(pathOf(error.errors?.[0]?.location?.file ?? file));
      if (culprit === undefined || unfit.has(culprit)) throw error;
      unfit.add(culprit);
    });
    if (!built) continue;
    const { inputs } = built.metafile as Metafile;
    const excess = largestPackages(
      Object.entries(inputs).map(([name, { bytes }]) => [otherPackageOf(pathOf(name)), bytes]),
    );
    for (const name of excess) unfit.add(name);
    if (excess.length > 0) continue;
    const text = (ending: string): string => built.outputFiles?.find(({ path }) => path.endsWith(ending))?.text ?? '';
    const sourceMap = text('.map');
    return {
      file,
      code: text('.js').replace(/^#!.*/, ''),
      origins: bundleOrigins(file, () => sourceMap),
      sourceMap,
      files: new Map(Object.keys(inputs).map((name) => [name, pathOf(name)])),
      hasPackages,
    };
  }
}

/** The packages that must go for the rest to fit. */
function largestPackages(files: [installed: string | undefined, bytes: number][]): string[] {
  const sizes = new Map<string, number>();
  for (const [name, bytes] of files) if (name !== undefined) sizes.set(name, (sizes.get(name) ?? 0) + bytes);
  let total = 0;
  return [...sizes]
    .sort((a, b) => a[1] - b[1])
    .filter(([, bytes]) => {
      total += bytes;
      return total > MOST_PACKAGE_BYTES;
    })
    .map(([name]) => name);
}
