/** A load or store in a kernel. `file` is empty and `line` is 0 in code that was not rewritten. */
export interface AccessPlace {
  readonly kernel: string;
  readonly argument: string;
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The first task that was seen to do it. */
  readonly task: number;
}

/** A kernel does something that its declarations do not allow. Each place is reported once. */
export interface DeclarationFinding extends AccessPlace {
  readonly kind: 'write-to-in' | 'read-before-write' | 'outside-region' | 'race' | 'weak-access';
  readonly array: string;
  /** How many accesses did it. */
  readonly count: number;
  /** One sentence each. The message tells of the first such access, and leaves out its kernel and place. */
  readonly message: string;
  readonly remedy: string;
  /** The earlier access of a race. */
  readonly other?: AccessPlace;
}
