import { type ArgumentCopier, argumentCopier } from '../arguments/builder.js';
import type { Signature } from '../memory/kernel-table.js';
import { HEADER_WORDS, type Task } from '../memory/task-table.js';
import type { Engine } from './engine.js';

/** The most tasks whose views a worker keeps. Serial numbers are consecutive, so the tasks of a replay do not collide. */
const PLACES = 1 << 14;

/** Keeps the views of replayed tasks from round to round, since making them costs more than the rest of a small task. */
export class RepeatedArguments {
  private readonly serials = new Int32Array(PLACES);
  private kept: Record<string, unknown>[] | undefined;
  /** By kernel. */
  private readonly copiers: ArgumentCopier[] = [];

  constructor(private readonly engine: Engine) {}

  views(task: Task, signature: Signature): Record<string, unknown> {
    const { reader, rounds } = this.engine;
    const serial = rounds.serial(task);
    const place = serial & (PLACES - 1);
    this.kept ??= new Array(PLACES).fill(undefined);
    // Making views may open the mail, and so call `forget`.
    const { kept } = this;
    if (this.serials[place] !== serial || kept[place] === undefined) {
      kept[place] = reader.views(task, signature);
      this.serials[place] = serial;
    }
    this.copiers[signature.id] ??= argumentCopier(signature.parameters, reader);
    return this.copiers[signature.id](kept[place], task + HEADER_WORDS);
  }

  /** Lets go of every view, so that the memory of a freed array can be given back. */
  forget(): void {
    this.kept = undefined;
  }
}
