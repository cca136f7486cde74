/** Why a cache lost a line, or its right to write it. */
export type LossCause =
  /** Replaced by another line of the same core. */
  | 'eviction'
  /** Another core wrote it. */
  | 'write'
  /** Another core read it. */
  | 'read'
  /** A directory or a switch had no room for its entry. */
  | 'directory'
  /** Something else took it back: a shared cache, a limited list of sharers, or a move of its page. */
  | 'recall'
  /** Flushed as a non-coherent line. */
  | 'flush';

/** The farthest part of the machine that an access had to ask. */
export type AccessLevel = 'l1' | 'l2' | 'llc' | 'cache' | 'memory';

/** One access to one line. The machine reuses the object: copy what you keep. */
export interface AccessEvent {
  core: number;
  /** Virtual, in bytes. */
  address: number;
  size: number;
  write: boolean;
  /** The physical line number. */
  line: number;
  /** In the first-level cache. An upgrade is a write to a line that was held shared. */
  outcome: 'hit' | 'upgrade' | 'miss';
  /** `cache` is another core's or another socket's cache. An upgrade keeps `l1`. */
  level: AccessLevel;
  tlbMiss: boolean;
  /** From issue to completion, whether or not the core waited for it. */
  cycles: number;
}

/** Watches a machine without changing it. Whatever an access causes is told between its `issued` and `accessed`. */
export interface MachineObserver {
  /** An access as the program made it, before it is split at line boundaries. */
  issued?(core: number, address: number, size: number, write: boolean): void;
  accessed?(event: Readonly<AccessEvent>): void;
  /** A physical line left a core's first-level (1) or second-level (2) cache. */
  lost?(core: number, level: 1 | 2, line: number, cause: LossCause): void;
  /** `messageClass` indexes MESSAGE_CLASSES; nodes go by index. */
  message?(messageClass: number, bytes: number, fromNode: number, toNode: number): void;
  /** A line was read from, or written to, the memory of a node on behalf of a core. */
  memory?(core: number, line: number, node: number, write: boolean): void;
  registered?(core: number, address: number, size: number): void;
  invalidated?(core: number): void;
  /** @internal Lets a machine with no other observer tell the repeated hits of a run in short. */
  readonly [REPEATS]?: RepeatObserver;
}

/** @internal A symbol, since a user's observer may have a field of any name. */
export const REPEATS = Symbol('repeats');

/** @internal Hears of a lane's hits in the line that it has entered, in place of `issued` and `accessed`. */
export interface RepeatObserver {
  /** The access just told was this lane's. False if its next ones have to be told in full too. */
  entered(event: Readonly<AccessEvent>, lane: number, stride: number): boolean;
  /** So many hits, lane after lane from `lane` on, each a stride after that lane's last access. */
  repeated(core: number, lane: number, period: number, hits: number, cycles: number): void;
}

const HOOKS = ['issued', 'accessed', 'lost', 'message', 'memory', 'registered', 'invalidated'] as const;

/** One observer that tells all of them; undefined when there is none, so that hot paths test a single field. */
export function combineObservers(observers: readonly MachineObserver[]): MachineObserver | undefined {
  if (observers.length <= 1) return observers[0];
  type Hook = (...args: unknown[]) => void;
  const combined: Record<string, Hook> = {};
  for (const name of HOOKS) {
    const hooks = observers.flatMap((observer) => (observer[name] ? [(observer[name] as Hook).bind(observer)] : []));
    if (hooks.length === 0) continue;
    combined[name] = hooks.reduce((first, second) => (...args) => {
      first(...args);
      second(...args);
    });
  }
  return combined;
}
