/**
 * What the simulated back end tells about the program that it runs. The machine's own observers hear of the accesses;
 * these hooks say which task, array and source line they belong to.
 */

/** A place in a user's own file that loads or stores. Lines and columns count from 1. */
export interface Site {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The expression, such as `x[i + 1]` or `y.fill`. */
  readonly text: string;
}

/**
 * A ref is one static load or store: twice the id of its site, plus one for a store. Site 0 stands for code that was
 * not rewritten and for walks of whole regions; the runtime's own accesses bear RUNTIME_REF.
 */
export const RUNTIME_REF = -1;

export interface WatchedArray {
  readonly name: string;
  /** Simulated addresses are never reused. */
  readonly address: number;
  readonly bytes: number;
  readonly elementSize: number;
  /** It is the runtime's own memory, where an address serves one unrelated family of tasks after another. */
  readonly isReused?: boolean;
}

/** `rows` runs of `rowBytes`, `strideBytes` apart. The kernel's view spans them all, and the gaps between them. */
export interface WatchedRegion {
  /** The argument's name; `name[2]` for an item of a list. */
  readonly argument: string;
  readonly mode: 'in' | 'out' | 'inout' | 'commutative' | 'concurrent' | 'reduction' | 'untracked';
  /** Only the task's children may touch it. */
  readonly isWeak?: boolean;
  readonly array: WatchedArray;
  /** Of the view's first element. For a reduction, that is in the task's private copy, outside `array`. */
  readonly address: number;
  /** Where the region itself begins, if `address` is a private copy's. */
  readonly declaredAt?: number;
  readonly rows: number;
  readonly rowBytes: number;
  readonly strideBytes: number;
}

export interface WatchedTask {
  /** Counts spawns from 0. */
  readonly id: number;
  readonly kernel: string;
  readonly regions: readonly WatchedRegion[];
  /** The id of the task that spawned it, if any did. */
  readonly parent: number | undefined;
}

/** Hears of a kernel's accesses through one view, in program order, before any of them reaches the machine. */
export interface AccessListener {
  /** `inView` is false for an index that the view does not have; such an access touches no memory. */
  access(address: number, size: number, ref: number, inView: boolean, atomic: boolean): void;
  /** The next access of each iteration of a loop. It moves by `stride` bytes, and never leaves the view. */
  lane(address: number, size: number, ref: number, stride: number): void;
  /** Ends the loop whose lanes were just told, to this listener or to those of other views. */
  endLoop(iterations: number): void;
}

export interface ProgramObserver {
  arrayCreated?(array: WatchedArray): void;
  /** Before the task's kernel runs. */
  taskStarted?(task: WatchedTask, core: number): void;
  /** Who is to hear of the accesses through one region of the task that started last. Only one observer may ask. */
  listenTo?(region: WatchedRegion): AccessListener;
  /** After the task's last access has reached the machine. Its children start later. */
  taskEnded?(task: WatchedTask, core: number): void;
  /** A `taskwait` has returned; `whole` unless it waited for some regions only. */
  taskwait?(whole: boolean): void;
}
