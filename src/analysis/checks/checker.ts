import { basename } from 'node:path';
import type { ProgramObserver, Site, WatchedRegion, WatchedTask } from '../../traces/events/program.js';
import type { AccessPlace, DeclarationFinding } from './finding.js';
import { RaceDetector, type RegionTrail, type Touch } from './races.js';

type Kind = DeclarationFinding['kind'];
type Details = Pick<DeclarationFinding, 'message' | 'remedy' | 'other'>;

/** One region of the running task. */
class Use {
  /** For `out`: a flag for each element, row after row without the gaps. */
  private readonly written: Uint8Array | undefined;

  constructor(
    readonly region: WatchedRegion,
    readonly trail: RegionTrail,
  ) {
    const { mode, rows, rowBytes, array } = region;
    this.written = mode === 'out' ? new Uint8Array((rows * rowBytes) / array.elementSize) : undefined;
  }

  /** The number of an address's element within the region, or -1 outside it. */
  elementAt(address: number): number {
    const { address: start, rows, rowBytes, strideBytes, array } = this.region;
    const offset = address - start;
    const row = rows === 1 ? 0 : Math.floor(offset / strideBytes);
    const inRow = offset - row * strideBytes;
    if (offset < 0 || row >= rows || inRow >= rowBytes) return -1;
    return Math.floor((row * rowBytes + inRow) / array.elementSize);
  }

  noteWrite(element: number, size: number): void {
    if (this.written === undefined) return;
    for (let i = 0; i * this.region.array.elementSize < size; i++) this.written[element + i] = 1;
  }

  mayRead(element: number): boolean {
    return this.written === undefined || this.written[element] === 1;
  }
}

/** Holds each kernel to what it has declared. */
export class DeclarationChecker implements ProgramObserver {
  private readonly races = new RaceDetector((later, earlier, address) => this.race(later, earlier, address));
  private readonly found = new Map<string, { finding: DeclarationFinding; count: number }>();
  private readonly uses = new Map<WatchedRegion, Use>();
  private task!: WatchedTask;

  constructor(private readonly siteOf: (id: number) => Site | undefined) {}

  taskStarted(task: WatchedTask): void {
    this.task = task;
    this.races.taskStarted(task);
    this.uses.clear();
    for (const region of task.regions) this.uses.set(region, new Use(region, this.races.trailOf(region)));
  }

  taskEnded(task: WatchedTask): void {
    this.races.taskEnded(task);
  }

  taskwait(whole: boolean): void {
    this.races.taskwait(whole);
  }

  kernelAccess(
    region: WatchedRegion,
    address: number,
    size: number,
    ref: number,
    inView: boolean,
    atomic = false,
  ): void {
    const write = (ref & 1) === 1;
    let use = this.uses.get(region);
    if (!inView || use === undefined) {
      this.report('outside-region', region, ref, () => outOfRange(region, address, write, use !== undefined));
      return;
    }
    let element = use.elementAt(address);
    if (element < 0) {
      // The gaps of one block may be another of the task's regions, and then the dependence is there.
      use = this.useThat((other) => other.elementAt(address) >= 0 && (!write || other.region.mode !== 'in'));
      if (use === undefined) {
        this.report('outside-region', region, ref, () => inGap(region, address, write));
        return;
      }
      element = use.elementAt(address);
    }
    if (!write) {
      if (!use.mayRead(element) && !this.mayReadElsewhere(address)) {
        this.report('read-before-write', region, ref, () => readBeforeWrite(region, address));
      }
    } else if (use.region.mode === 'in') this.report('write-to-in', region, ref, () => writeToIn(region, address));
    else use.noteWrite(element, size);
    this.races.access(use.trail, address, size, ref, atomic);
  }

  /** In the order in which they first happened. */
  findings(): DeclarationFinding[] {
    return [...this.found.values()].map(({ finding, count }) => ({ ...finding, count }));
  }

  /** Regions may overlap, and what one of them allows is declared. */
  private mayReadElsewhere(address: number): boolean {
    const allows = (use: Use): boolean => use.elementAt(address) >= 0 && use.mayRead(use.elementAt(address));
    return this.useThat(allows) !== undefined;
  }

  private useThat(test: (use: Use) => boolean): Use | undefined {
    for (const use of this.uses.values()) if (test(use)) return use;
    return undefined;
  }

  private race(later: Touch, earlier: Touch, address: number): void {
    this.report('race', later.region, later.ref, () => {
      const other = this.placeOf(earlier.step.task, earlier.region, earlier.ref);
      const { name, address: start, elementSize } = later.region.array;
      const element = `element ${Math.floor((address - start) / elementSize)} of array ${JSON.stringify(name)}`;
      const where = other.file === '' ? '' : ` at ${basename(other.file)}:${other.line}`;
      const rival = `task ${other.task} (kernel ${JSON.stringify(other.kernel)}) ${verb(earlier.write)}${where}`;
      return {
        message: `It ${verb(later.write)} ${element}, which ${rival}, and nothing orders the two tasks.`,
        remedy: 'Declare the data with a mode that orders the tasks, or use Atomics for both accesses.',
        other,
      };
    });
  }

  private report(kind: Kind, region: WatchedRegion, ref: number, details: () => Details): void {
    // The items of a list are one argument, and `x[i] += y` is one place.
    const key = `${kind} ${ref >> 1} ${region.argument.replace(/\[\d+\]$/, '')} ${this.task.kernel}`;
    const known = this.found.get(key);
    if (known !== undefined) {
      known.count++;
      return;
    }
    const place = this.placeOf(this.task, region, ref);
    this.found.set(key, { finding: { kind, ...place, array: region.array.name, count: 1, ...details() }, count: 1 });
  }

  private placeOf({ id, kernel }: Pick<WatchedTask, 'id' | 'kernel'>, region: WatchedRegion, ref: number): AccessPlace {
    const { file = '', line = 0, column = 0 } = (ref > 1 ? this.siteOf(ref >> 1) : undefined) ?? {};
    return { kernel, argument: region.argument, file, line, column, task: id };
  }
}

function verb(write: boolean): string {
  return write ? 'writes' : 'reads';
}

function indexIn({ argument, address: start, array }: WatchedRegion, address: number): string {
  return `${argument}[${(address - start) / array.elementSize}]`;
}

function writeToIn(region: WatchedRegion, address: number): Details {
  return {
    message: `It writes ${indexIn(region, address)}, but the argument is declared arg.in.`,
    remedy: 'Declare it arg.inout, so that other tasks wait for the write.',
  };
}

function readBeforeWrite(region: WatchedRegion, address: number): Details {
  return {
    message: `It reads ${indexIn(region, address)} before writing it, but the argument is declared arg.out.`,
    remedy: 'Declare it arg.inout, or write each element before reading it.',
  };
}

function inGap(region: WatchedRegion, address: number, write: boolean): Details {
  const { rowBytes, strideBytes, array } = region;
  const [cols, stride] = [rowBytes / array.elementSize, strideBytes / array.elementSize];
  return {
    message: `It ${verb(write)} ${indexIn(region, address)}, which lies in a gap between the rows of the block.`,
    remedy: `Index the block as row * ${stride} + col with col below ${cols}, or declare a wider block.`,
  };
}

function outOfRange(region: WatchedRegion, address: number, write: boolean, isOwn: boolean): Details {
  if (!isOwn) {
    return {
      message: `It ${verb(write)} ${indexIn(region, address)} through a view that it kept from an earlier task.`,
      remedy: 'Use a view only in the task that was given it.',
    };
  }
  const { rows, rowBytes, strideBytes, array } = region;
  const length = ((rows - 1) * strideBytes + rowBytes) / array.elementSize;
  const index = (address - region.address) / array.elementSize;
  const isInRegion = Number.isInteger(index) && index >= 0 && index < length;
  const why = isInRegion ? 'through a subarray that does not reach it' : `but the view has ${length} elements`;
  return {
    message: `It ${verb(write)} ${indexIn(region, address)}, ${why}, so ${write ? 'the value is lost' : 'it gets undefined'}.`,
    remedy: "Index from 0, which is the region's first element, or pass a larger region.",
  };
}
