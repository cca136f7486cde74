import { basename } from 'node:path';
import type { AccessListener, ProgramObserver, Site, WatchedRegion, WatchedTask } from '../../traces/events/program.js';
import type { AccessPlace, DeclarationFinding } from './finding.js';
import { RaceDetector, type Touch } from './races.js';
import { type Lane, Use, type UseJudge } from './use.js';

type Kind = DeclarationFinding['kind'];
type Details = Pick<DeclarationFinding, 'message' | 'remedy' | 'other'>;

/** Holds each kernel to what it has declared. */
export class DeclarationChecker implements ProgramObserver, UseJudge {
  private readonly races = new RaceDetector((later, earlier, address) => this.race(later, earlier, address));
  private readonly found = new Map<string, { finding: DeclarationFinding; count: number }>();
  private readonly uses = new Map<WatchedRegion, Use>();
  private lanes: Lane[] = [];
  private task!: WatchedTask;

  constructor(private readonly siteOf: (id: number) => Site | undefined) {}

  taskStarted(task: WatchedTask): void {
    this.task = task;
    this.races.taskStarted(task);
    for (const use of this.uses.values()) use.close();
    this.uses.clear();
    for (const region of task.regions) this.uses.set(region, new Use(region, this.races.trailOf(region), this));
  }

  taskEnded(task: WatchedTask): void {
    this.races.taskEnded(task);
  }

  taskwait(whole: boolean): void {
    this.races.taskwait(whole);
  }

  listenTo(region: WatchedRegion): AccessListener {
    return this.uses.get(region) as Use;
  }

  lane(lane: Lane): void {
    this.lanes.push(lane);
  }

  /** A loop that keeps to its declarations is judged by its ends, and any other access by access. */
  endLoop(iterations: number): void {
    const { lanes } = this;
    this.lanes = [];
    if (lanes.every((lane) => lane.use.allowsAll(lane, iterations))) {
      for (const lane of lanes) lane.use.noteAll(lane, iterations);
      this.races.loop(lanes, iterations);
      return;
    }
    for (let n = 0; n < iterations; n++) {
      for (const { use, address, stride, size, ref } of lanes)
        this.access(use, address + n * stride, size, ref, true, false);
    }
  }

  access(through: Use, address: number, size: number, ref: number, inView: boolean, atomic: boolean): void {
    const write = (ref & 1) === 1;
    if (inView && through.allows(address, size, write)) this.races.access(through.trail, address, size, ref, atomic);
    else this.suspect(through, address, size, ref, inView, atomic);
  }

  /** In the order in which they first happened. */
  findings(): DeclarationFinding[] {
    return [...this.found.values()].map(({ finding, count }) => ({ ...finding, count }));
  }

  /** An access that its own region does not allow. Another of the task's regions still may. */
  private suspect(through: Use, address: number, size: number, ref: number, inView: boolean, atomic: boolean): void {
    const { region, isOpen } = through;
    const write = (ref & 1) === 1;
    if (!inView || !isOpen) {
      this.report('outside-region', region, ref, () => outOfRange(region, address, write, isOpen));
      return;
    }
    if (
      region.isWeak &&
      !this.useThat(
        (other) => !other.region.isWeak && other.elementAt(address) >= 0 && (!write || other.region.mode !== 'in'),
      )
    ) {
      this.report('weak-access', region, ref, () => weakAccess(region, address, write));
      return;
    }
    let use: Use | undefined = through;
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

function weakAccess(region: WatchedRegion, address: number, write: boolean): Details {
  return {
    message: `It ${verb(write)} ${indexIn(region, address)}, but the argument is weak, so earlier tasks may still be using it.`,
    remedy: `Leave the access to a child, or declare the argument arg.${region.mode}.`,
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
