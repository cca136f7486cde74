export interface GraphTask {
  /** Tasks are numbered from 0 in the order of their spawning. */
  readonly id: number;
  readonly kernel: string;
  /** How many full `taskwait`s had drained the runtime before it. Phases run in turn, so no edge joins two. */
  readonly phase: number;
  /** The task that spawned it, unless the program did. */
  readonly parent?: number;
}

/** `[from, to]`: task `to` starts after task `from` has ended. */
export type GraphEdge = readonly [from: number, to: number];

/** The task dependence graph of a run so far. */
export class TaskGraph {
  /** @internal */
  constructor(
    readonly tasks: readonly GraphTask[],
    readonly edges: readonly GraphEdge[],
  ) {}

  toJSON(): { schema: 1; tasks: readonly GraphTask[]; edges: readonly GraphEdge[] } {
    return { schema: 1, tasks: this.tasks, edges: this.edges };
  }

  /** Graphviz source. A dashed line joins a parent to each of its children. */
  toDot(): string {
    const lines = ['digraph tasks {'];
    for (const { id, kernel, parent } of this.tasks) {
      lines.push(`  t${id} [label="${escapeLabel(kernel)} ${id}"];`);
      if (parent !== undefined) lines.push(`  t${parent} -> t${id} [style=dashed, arrowhead=none];`);
    }
    for (const [from, to] of this.edges) lines.push(`  t${from} -> t${to};`);
    return `${lines.join('\n')}\n}\n`;
  }
}

/** Graphviz reads backslash sequences and character entities inside a quoted label. */
function escapeLabel(text: string): string {
  return text
    .replace(/["\\]/g, '\\$&')
    .replaceAll('&', '&amp;')
    .replace(/\p{Cc}/gu, ' ');
}
