import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

/** What the program's thread knows of how it loads modules, and the others must follow. */
export interface LoadingSettings {
  /** Whether this package's TypeScript loader is on, which also widens what JavaScript files may import. */
  readonly typescript: boolean;
  /** The program's script, if tsx runs it. */
  readonly tsxScript: string | undefined;
}

const KEY = 'homenode.loading';

/** Node's flags, from the environment and the command line. */
function nodeFlags(): string[] {
  const words = process.env.NODE_OPTIONS?.match(/(?:[^\s"]|"(?:\\.|[^"\\])*")+/g) ?? [];
  return [...words.map((word) => word.replace(/\\(.)|"/g, '$1')), ...process.execArgv];
}

export function loadingSettings(): LoadingSettings {
  const shared = getEnvironmentData(KEY) as LoadingSettings | undefined;
  if (shared) return shared;
  const isTsx = nodeFlags().some((flag) => /(^|=)tsx$|[\\/]tsx[\\/]dist[\\/]/.test(flag));
  return { typescript: false, tsxScript: isTsx ? process.argv[1] : undefined };
}

/** Threads that start from now on get these settings. */
export function shareLoadingSettings(changes: Partial<LoadingSettings> = {}): void {
  setEnvironmentData(KEY, { ...loadingSettings(), ...changes });
}

/** Those that `--conditions` and `-C` add. */
export function userConditions(): string[] {
  return nodeFlags().flatMap((flag, index, flags) => {
    if (flag === '-C' || flag === '--conditions') return flags.slice(index + 1, index + 2);
    return flag.startsWith('--conditions=') ? [flag.slice('--conditions='.length)] : [];
  });
}

/** The conditions under which Node resolves an `import` in this process. */
export function importConditions(): Set<string> {
  const conditions = new Set(['node', 'import', ...userConditions()]);
  if (!nodeFlags().includes('--no-addons')) conditions.add('node-addons');
  if ((process.features as { require_module?: boolean }).require_module) conditions.add('module-sync');
  return conditions;
}

/** Whether to use `module.registerHooks`. Its first versions give an imported CommonJS module a `require` that lacks parts. */
export function hasSynchronousHooks(): boolean {
  const [major, minor, patch] = process.versions.node.split('.').map(Number);
  const release = 100 * minor + patch;
  return major > 25 || release >= ({ 22: 2203, 24: 1101, 25: 100 }[major] ?? Number.POSITIVE_INFINITY);
}
