import { isSame, type Shape, union, widened } from './shapes.js';

/**
 * What writing the end of a loop shows about its start. The C is written again and again, each time with what the
 * earlier passes learnt, until a pass learns nothing; only that pass is right. Keys name a variable in one copy of a loop.
 */
export class Lessons {
  isSettled = true;
  private readonly shapes = new Map<string, Shape | undefined>();
  private readonly unbounded = new Set<string>();
  private readonly properties = new Set<number>();

  /** The shape of a variable at the top of a loop. */
  shape(key: string, atEntry: Shape | undefined): Shape | undefined {
    return this.shapes.has(key) ? widened(union(atEntry, this.shapes.get(key))) : atEntry;
  }

  /** False if what comes round to the top does not fit there. */
  learnShape(key: string, assumed: Shape, found: Shape | undefined): boolean {
    const both = union(assumed, found);
    if (isSame(both, assumed)) return true;
    this.shapes.set(key, widened(both));
    this.isSettled = false;
    return false;
  }

  /** Whether a sum grows in a loop that is not counted. */
  isUnbounded(key: string): boolean {
    return this.unbounded.has(key);
  }

  learnUnbounded(key: string): void {
    this.add(this.unbounded, key);
  }

  /** Whether an input may be stored to at the index `undefined`. */
  hasProperty(input: number): boolean {
    return this.properties.has(input);
  }

  learnProperty(input: number): void {
    this.add(this.properties, input);
  }

  private add<T>(set: Set<T>, member: T): void {
    if (!set.has(member)) this.isSettled = false;
    set.add(member);
  }
}
