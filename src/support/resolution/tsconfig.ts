import { dirname, join, resolve } from 'node:path';
import { createFilesMatcher, createPathsMatcher, parseTsconfig, type TsConfigResult } from 'get-tsconfig';
import { filesAbove, installedPackageOf, isFile } from './folders.js';
import { loadingSettings } from './settings.js';

export interface Project extends TsConfigResult {
  /** Its own file, and those that it extends. */
  readonly files: readonly string[];
  includes(file: string): boolean;
  /** Where `paths` and `baseUrl` send a specifier. */
  aliases(specifier: string): string[];
}

const projects = new Map<string, Project>();

/** As under tsx, a file that cannot be read in full sets nothing: it may extend a package that only developers install. */
function read(path: string, cache: Map<string, string>): TsConfigResult['config'] {
  try {
    return parseTsconfig(path, cache);
  } catch {
    return {};
  }
}

function projectAt(path: string): Project {
  let project = projects.get(path);
  if (!project) {
    // get-tsconfig keeps each file that it reads here.
    const cache = new Map<string, string>();
    const config = read(path, cache);
    const others = [...cache.keys()].flatMap((key) => /^readFileSync:(.*):utf8$/s.exec(key)?.[1] ?? []);
    const result = { path, config, files: [path, ...others.map((file) => resolve(file))] };
    // get-tsconfig looks for the file system's rule by writing a file, unless it is told.
    const matches = createFilesMatcher(result, process.platform === 'linux');
    project = { ...result, includes: (file) => !!matches(file), aliases: createPathsMatcher(result) ?? (() => []) };
    projects.set(path, project);
  }
  return project;
}

/** The project itself or one that it refers to, as in a tsconfig.json that only lists others. */
function includingProject(project: Project, file: string, seen = new Set<string>()): Project | undefined {
  if (seen.has(project.path)) return undefined;
  seen.add(project.path);
  if (project.includes(file)) return project;
  for (const reference of project.config.references ?? []) {
    const named = resolve(dirname(project.path), reference.path);
    const path = [named, join(named, 'tsconfig.json')].find(isFile);
    const found = path && includingProject(projectAt(path), file, seen);
    if (found) return found;
  }
  return undefined;
}

/** As editors choose: the nearest tsconfig.json that includes the file, or failing that the nearest. */
function governingProject(file: string): Project | undefined {
  let nearest: Project | undefined;
  for (const path of filesAbove(dirname(file), 'tsconfig.json')) {
    nearest ??= projectAt(path);
    const found = includingProject(projectAt(path), file);
    if (found) return found;
  }
  return nearest;
}

const byFile = new Map<string, Project[]>();

/**
 * The projects whose aliases a file may use; the first also says how it is compiled. tsx goes by the working folder
 * alone, so that comes first if tsx runs the program, and otherwise last.
 */
export function projectsOf(file: string): Project[] {
  let found = byFile.get(file);
  if (found) return found;
  if (installedPackageOf(file) !== undefined) return [];
  const named = process.env.TSX_TSCONFIG_PATH;
  const [path] = named ? [resolve(named)] : filesAbove(process.cwd(), 'tsconfig.json');
  const order = [governingProject(file), path === undefined ? undefined : projectAt(path)];
  if (named || loadingSettings().tsxScript) order.reverse();
  found = [...new Set(order)].filter((project) => project !== undefined);
  byFile.set(file, found);
  return found;
}

/** A project that lies elsewhere and does not include a file has no say in how it is compiled. */
function compilingProject(file: string): Project | undefined {
  const projects = projectsOf(file);
  return projects.find(({ includes }) => includes(file)) ?? (projects.length > 0 ? governingProject(file) : undefined);
}

export function compilerOptionsOf(file: string): object {
  return compilingProject(file)?.config.compilerOptions ?? {};
}

/** The files that `compilerOptionsOf` reads its answer from. */
export function configFilesOf(file: string): readonly string[] {
  return compilingProject(file)?.files ?? [];
}
