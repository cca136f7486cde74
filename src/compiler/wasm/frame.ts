import { type Code, get, type Local, type Storage, set } from './code.js';
import { storageOf, type Value } from './values.js';

/** The code and the locals of the routine that is being written. */
export class Frame {
  /** By storage: the most locals that were in use at once. */
  readonly locals = [0, 0, 0, 0];
  private used = [0, 0, 0, 0];
  private code: Code[] = [];

  emit(...code: Code[]): void {
    this.code.push(code);
  }

  /** Returns what `write` emits, instead of emitting it. */
  capture(write: () => void): Code[] {
    const outer = this.code;
    const captured: Code[] = [];
    this.code = captured;
    write();
    this.code = outer;
    return captured;
  }

  local(storage: Storage): Local {
    const index = this.used[storage]++;
    this.locals[storage] = Math.max(this.locals[storage], index + 1);
    return { storage, index };
  }

  /** The locals that `write` takes are free again afterwards. */
  scoped<Result>(write: () => Result): Result {
    const used = [...this.used];
    const result = write();
    this.used = used;
    return result;
  }

  /** Runs the value's code now, and gives the result. */
  now({ type, code }: Value): Value {
    const local = this.local(storageOf(type));
    this.emit(set(local, code));
    return { type, code: get(local), isCheap: true };
  }

  /** The same value, fit to be used more than once. */
  keep(value: Value): Value {
    return value.isCheap ? value : { ...this.now(value), record: value.record };
  }
}
