import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { deserialize, serialize } from 'node:v8';
import { locator, type Question } from '../source/locate.js';
import { isInModulePackage } from '../support/resolution/folders.js';
import { TYPESCRIPT_FILE } from '../support/resolution/resolve.js';
import { loadingSettings } from '../support/resolution/settings.js';
import { compilerOptionsOf } from '../support/resolution/tsconfig.js';
import type { NativeModule } from './form/module.js';
import { type Cache, hashOf } from './toolchain/cache.js';

/** The folders whose code decides what becomes of a module. */
const MAKERS = ['../source', '../support/resolution', 'form', 'lowering'];

/** A kernel's module, bundled and with a gate before each loop. */
export interface PreparedModule extends NativeModule {
  readonly bundled: string;
  /** Source maps: from `bundled` to the user's files, and from `code` to `bundled`. */
  readonly bundleMap: string;
  readonly codeMap: string;
}

interface Entry {
  readonly module: PreparedModule;
  readonly files: readonly string[];
  readonly questions: readonly Question[];
  readonly basis: string;
}

function keyOf(file: string): string {
  const makers = MAKERS.map((name) => fileURLToPath(new URL(name, import.meta.url))).flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => /(?<!\.d)\.[jt]s$/.test(name))
      .map((name) => readFileSync(join(folder, name), 'latin1')),
  );
  return JSON.stringify(['module', file, import.meta.url, process.versions.node]) + makers.join('');
}

/** All that a bundle depends on: its files, how each is compiled, and where each import leads now. */
function basisOf(entry: string, files: readonly string[], questions: readonly Question[]): string {
  const settings = loadingSettings();
  const facts = files.map((file) => [
    hashOf(readFileSync(file)),
    isInModulePackage(file),
    TYPESCRIPT_FILE.test(file) && compilerOptionsOf(file),
  ]);
  const script = settings.tsxScript && isInModulePackage(settings.tsxScript);
  return hashOf(JSON.stringify([settings, script, facts, questions.map(locator(entry))]));
}

function recall(cache: Cache, key: string, file: string): PreparedModule | undefined {
  try {
    const found = cache.find(key);
    const entry: Entry | undefined = found && deserialize(found.content);
    return entry && entry.basis === basisOf(file, entry.files, entry.questions) ? entry.module : undefined;
  } catch {
    // One of its files is gone.
    return undefined;
  }
}

/** From the cache if nothing has changed, in which case neither the bundler nor the parser is loaded. */
export async function prepareModule(file: string, cache: Cache): Promise<PreparedModule> {
  const key = keyOf(file);
  const known = recall(cache, key, file);
  if (known) return known;

  const [{ bundle }, { rewriteLoops }] = await Promise.all([
    import('../source/bundle.js'),
    import('./lowering/rewrite.js'),
  ]);
  const questions: Question[] = [];
  // File times can lag the clock by as much as two seconds.
  const settled = Date.now() - 2000;
  const source = await bundle(file, { packages: false, asked: (question) => questions.push(question) });
  const { code, loops, sourceMap } = rewriteLoops(source);
  const module = { code, loops, bundled: source.code, bundleMap: source.sourceMap, codeMap: sourceMap() };
  try {
    const files = [...(source.files?.values() ?? [file])];
    const entry: Entry = { module, files, questions, basis: basisOf(file, files, questions) };
    // A file that was saved meanwhile may not be the one that was bundled.
    if (files.every((each) => statSync(each).mtimeMs < settled)) cache.keep(key, serialize(entry), 'module');
  } catch {
    // It is only made again next time.
  }
  return module;
}
