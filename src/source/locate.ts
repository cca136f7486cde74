import { pathToFileURL } from 'node:url';
import { needsTypeScript } from '../support/modules.js';
import { type Request, resolveModule } from '../support/resolution/resolve.js';
import { loadingSettings } from '../support/resolution/settings.js';

/** One module's request for another. */
export type Question = readonly [specifier: string, importer: string, request: Request];

/** Gives the file or built-in module that each request leads to in the graph of `entry`, if there is one. */
export function locator(entry: string): (question: Question) => string | undefined {
  const typescript = needsTypeScript(pathToFileURL(entry)) || loadingSettings().tsxScript !== undefined;
  const found = (question: Question, asTypeScript: boolean): string | undefined => {
    try {
      return resolveModule(...question, asTypeScript);
    } catch {
      return undefined;
    }
  };
  // The program has loaded its JavaScript somehow, and a test runner's loader has TypeScript's habits too.
  return (question) => found(question, typescript) ?? found(question, true);
}
