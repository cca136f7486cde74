import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { UsageError } from '../support/errors.js';

/**
 * The program's file and every module that it imports or requires, however deeply, apart from this package.
 * Throws a `UsageError` with the file and line of a syntax error.
 */
export async function importedFiles(program: string): Promise<string[]> {
  const { build } = await import('esbuild');
  const folder = dirname(program);
  try {
    const { metafile } = await build({
      entryPoints: [program],
      absWorkingDir: folder,
      bundle: true,
      write: false,
      metafile: true,
      platform: 'node',
      format: 'esm',
      external: ['homenode', 'homenode/*'],
      loader: { '.node': 'empty' },
      logLevel: 'silent',
      plugins: [
        {
          name: 'imports-as-node-sees-them',
          setup(builder) {
            // A library's optional import may be missing; if the program needs it, loading the program says so.
            builder.onResolve({ filter: /.*/ }, async ({ path, pluginData, kind, resolveDir, importer }) => {
              if (pluginData) return undefined;
              const target = path.startsWith('file:') ? fileURLToPath(path) : path;
              const found = await builder.resolve(target, { kind, resolveDir, importer, pluginData: true });
              return found.errors.length > 0 ? { external: true } : { path: found.path, external: found.external };
            });
          },
        },
      ],
    });
    return Object.keys(metafile.inputs)
      .map((file) => resolve(folder, file))
      .filter(existsSync)
      .sort();
  } catch (error) {
    const [first] = (error as { errors?: { text: string; location?: { file: string; line: number } }[] }).errors ?? [];
    if (!first) throw error;
    const place = first.location ? `${resolve(folder, first.location.file)}:${first.location.line}` : program;
    throw new UsageError(`${place}: ${first.text}`);
  }
}
