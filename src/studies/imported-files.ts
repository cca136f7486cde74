import { dirname, resolve } from 'node:path';
import { UsageError } from '../support/errors.js';

/**
 * The program's file, every module that it imports or requires, however deeply, apart from this package, and the
 * tsconfig.json files that govern them. Throws a `UsageError` with the file and line of a syntax error.
 */
export async function importedFiles(program: string): Promise<string[]> {
  const [{ build }, { graphOptions }, { withoutFormatTag }, { configFilesOf }] = await Promise.all([
    import('../support/resolution/esbuild.js'),
    import('../source/module-graph.js'),
    import('../source/origins.js'),
    import('../support/resolution/tsconfig.js'),
  ]);
  const pathOf = (name: string): string => withoutFormatTag(resolve(dirname(program), name));
  try {
    // CommonJS may use syntax that an ES module may not, and the other way round.
    const options = graphOptions(program, {
      staysOut: ({ specifier }) => /^homenode(\/|$)/.test(specifier),
      expands: () => true,
    });
    const { metafile } = await build(options).catch((error) =>
      build({ ...options, format: 'cjs' }).catch(() => Promise.reject(error)),
    );
    const modules = Object.keys(metafile?.inputs ?? {}).map(pathOf);
    const compiled = modules.filter((file) => /\.[cm]?tsx?$/.test(file));
    return [...new Set([...modules, ...compiled.flatMap(configFilesOf)])].sort();
  } catch (error) {
    const [first] = (error as { errors?: { text: string; location?: { file: string; line: number } }[] }).errors ?? [];
    if (!first) throw error;
    throw new UsageError(
      `${first.location ? `${pathOf(first.location.file)}:${first.location.line}` : program}: ${first.text}`,
    );
  }
}
