import { SITE_SHIFT } from '../stream/access-code.js';
import { counted, extendsUncounted } from './calls.js';
import { portsIn, withEstimate } from './estimate.js';
import { endLoop } from './loop-lanes.js';
import type { Callee } from './model.js';
import { PORT, Port, portOf } from './port.js';
import { isFull, makeRoom } from './recorder.js';
import { taskPorts } from './task-views.js';

/** What one piece of rewritten code says of its places, which it numbers from 0. */
export interface Places {
  readonly count: number;
  siteOf(place: number): number;
  /** The expression as its author wrote it, for an error's message. */
  subjectOf(place: number): string;
}

/** Equal to nothing that a kernel can call. */
const NOT_CALLED = (): void => {};

/** The port of the view that an object pattern is taking apart, between the pattern's two steps. */
let held: Port | undefined;

/** A pattern reads `held` from the port of its object, or from `noPort`, just before it computes an element's key. */
const holding: PropertyDescriptor = {
  get(): object {
    held = this instanceof Port ? this : undefined;
    return this;
  },
};
Object.defineProperty(Port.prototype, 'held', holding);

/** What rewritten code calls. Each function leaves anything that is no view as it is. */
export class Intrinsics {
  readonly PORT = PORT;
  readonly noPort = Object.defineProperty({}, 'held', holding);
  readonly isView = ArrayBuffer.isView;
  readonly endLoop = endLoop;
  readonly isFull = isFull;
  readonly makeRoom = makeRoom;
  /** The access code of place 0. */
  readonly code: number;
  /** By place: the latest callee that had nothing to count. */
  readonly direct: unknown[];
  /** By place: the latest other callee, and what stands in for it. */
  private readonly callees: unknown[];
  private readonly standIns: Callee[];

  constructor(private readonly places: Places) {
    this.code = places.siteOf(0) << SITE_SHIFT;
    this.direct = new Array(places.count).fill(NOT_CALLED);
    this.callees = this.direct.slice();
    this.standIns = this.direct.slice() as Callee[];
  }

  isSmallInteger(value: unknown): boolean {
    return typeof value === 'number' && (value | 0) === value;
  }

  /** What to call or construct in the place of `callee`. */
  callee(callee: unknown, place: number): Callee {
    if (callee === this.callees[place]) return this.standIns[place];
    if (typeof callee !== 'function') return this.refusal(place);
    const standIn = counted(callee, this.places.siteOf(place));
    if (standIn === callee) this.direct[place] = callee;
    else [this.callees[place], this.standIns[place]] = [callee, standIn];
    return standIn;
  }

  /** Tells a view which site is about to iterate over it. */
  iterable(value: unknown, place: number): unknown {
    if (Array.isArray(value)) return value;
    const port = portOf(value);
    const given = value as Partial<Iterable<unknown> & AsyncIterable<unknown>> | undefined;
    if (port !== undefined) port.site = this.places.siteOf(place);
    else if (!given?.[Symbol.iterator] && !given?.[Symbol.asyncIterator]) {
      throw this.typeError(`${this.places.subjectOf(place)} is not iterable`, this.iterable);
    }
    return value;
  }

  /** The engine's own message would quote the rewritten expression. */
  destructured(value: unknown, place: number, property: string): unknown {
    if (value !== undefined && value !== null) return value;
    const what = `${property && `property '${property}' of `}'${this.places.subjectOf(place)}'`;
    throw this.typeError(`Cannot destructure ${what} as it is ${value}.`, this.destructured);
  }

  patternKey(key: unknown, place: number): unknown {
    return held ? held.read(key, this.places.siteOf(place)) : key;
  }

  /** For syntax that reads all of a view: spreading it into an object, or making a string of it. */
  whole(value: unknown, place: number): unknown {
    portOf(value)?.readAll(this.places.siteOf(place));
    return value;
  }

  /** The arguments of `super`. */
  inherited(constructed: Callee, args: unknown[], place: number): unknown[] {
    const ports = extendsUncounted(constructed) ? portsIn(args, true) : [];
    return withEstimate(ports, this.places.siteOf(place), () => args);
  }

  /** The text of a direct `eval` can reach any of the task's views. */
  evaluated(text: unknown, place: number): unknown {
    return withEstimate(taskPorts(), this.places.siteOf(place), () => text);
  }

  /** Fails as the engine would, once the arguments have been evaluated. */
  private refusal(place: number): Callee {
    const error = (kind: string): Error =>
      this.typeError(`${this.places.subjectOf(place)} is not a ${kind}`, refuse as Callee);
    function refuse(): never {
      throw error(new.target === undefined ? 'function' : 'constructor');
    }
    return refuse;
  }

  /** Its stack begins at the caller of `thrower`. */
  private typeError(message: string, thrower: Callee): Error {
    const error = new TypeError(message);
    Error.captureStackTrace(error, thrower);
    return error;
  }
}
