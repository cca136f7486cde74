import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build, type Plugin } from 'esbuild';
import { bundleOrigins, type Origins } from './origins.js';

/** A kernel's module and its helpers as one JavaScript module, whose imports are absolute. */
export interface Bundle {
  /** The kernel's module. */
  readonly file: string;
  readonly code: string;
  readonly origins: Origins;
}

export interface BundleOptions {
  /** Whether installed packages are taken in. If not, a copy shares them with the rest of its thread. */
  readonly packages: boolean;
  /** Picks further files that are to stay outside. */
  readonly leaveOut?: (file: string) => boolean;
}

const PACKAGE_ROOT = fileURLToPath(new URL('../../', import.meta.url));

/** The folders of this package that hold kernels. They are programs like any other. */
const KERNEL_FOLDERS = ['workloads', 'linalg'];

/** True for the modules of the runtime itself, of which a thread must have only one instance. */
function isRuntimeFile(path: string): boolean {
  const [top, folder] = relative(PACKAGE_ROOT, path).split(sep);
  return (top === 'src' || top === 'dist') && !KERNEL_FOLDERS.includes(folder);
}

const RESOLVING = Symbol('resolving');

/** Leaves out the runtime, whatever is imported lazily, and what the options say. */
function boundary({ packages, leaveOut }: BundleOptions): Plugin {
  return {
    name: 'boundary',
    setup(bundler) {
      bundler.onResolve({ filter: /(?:)/ }, async ({ path, kind, importer, resolveDir, pluginData }) => {
        if (kind === 'entry-point' || pluginData === RESOLVING) return undefined;
        const wanted = path.startsWith('file:') ? fileURLToPath(path) : path;
        const found = await bundler.resolve(wanted, { kind, importer, resolveDir, pluginData: RESOLVING });
        // What cannot be found is left to fail, or be caught, when the module asks for it.
        if (found.external || found.errors.length > 0) return { path, external: true };
        const isBare = !wanted.startsWith('.') && !isAbsolute(wanted);
        const isPackage = isBare && (path.startsWith('homenode/') || found.path.split(sep).includes('node_modules'));
        const external =
          path === 'homenode' ||
          (isPackage && !packages) ||
          isRuntimeFile(found.path) ||
          leaveOut?.(found.path) ||
          kind === 'dynamic-import' ||
          /\.node$/.test(found.path);
        if (!external) return { path: found.path };
        return { path: kind === 'require-call' ? found.path : pathToFileURL(found.path).href, external };
      });
    },
  };
}

export async function bundle(file: string, options: BundleOptions): Promise<Bundle> {
  const folder = dirname(file);
  const { outputFiles } = await build({
    entryPoints: [file],
    absWorkingDir: folder,
    outfile: join(folder, 'bundle.js'),
    write: false,
    bundle: true,
    treeShaking: false,
    keepNames: true,
    format: 'esm',
    platform: 'node',
    target: `node${process.versions.node}`,
    // As Node resolves: without the "module" field and condition.
    mainFields: ['main'],
    conditions: [],
    // Spelled out as conditionals, `a?.b[i]` can be rewritten like any other access.
    supported: { 'optional-chain': false },
    sourcemap: 'external',
    sourcesContent: false,
    logLevel: 'silent',
    plugins: [boundary(options)],
  });
  const text = (ending: string): string => outputFiles.find(({ path }) => path.endsWith(ending))?.text ?? '';
  return { file, code: text('.js').replace(/^#!.*/, ''), origins: bundleOrigins(file, () => text('.map')) };
}
