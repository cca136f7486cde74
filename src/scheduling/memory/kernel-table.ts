import { ACCESS_KINDS, UNTRACKED } from '../../graph/dependences.js';
import { UsageError } from '../../support/errors.js';
import { show } from '../../support/options.js';
import type { AccessMode } from '../../tasks/arg.js';
import { type ElementType, elementTypeNamed } from '../../tasks/elements.js';
import { type AnyKernel, isKernel } from '../../tasks/kernel.js';
import type { ReductionOperator } from '../../tasks/reduction.js';
import { type Heap, sizeClassOf } from './heap.js';

const MOST_KERNELS = 1 << 16;

/** One declared argument. For a value, only `name`, `index` and `mode` mean anything. */
export interface Parameter {
  readonly name: string;
  readonly index: number;
  readonly mode: AccessMode | 'value';
  /** How it orders tasks: see `ACCESS_KINDS`. */
  readonly kind: number;
  readonly Type: ElementType;
  readonly elementSize: number;
  readonly isValue: boolean;
  readonly isList: boolean;
  /** Only the task's children use the region. */
  readonly isWeak: boolean;
  /** The value may be left out. */
  readonly isOptional: boolean;
  readonly operator: ReductionOperator | undefined;
}

/** What any thread can know of a kernel without loading its module. */
export interface Signature {
  readonly id: number;
  readonly module: string;
  readonly name: string;
  readonly parameters: readonly Parameter[];
  readonly reduces: boolean;
  /** Whether it starts without waiting for some of its regions. */
  readonly startsEarly: boolean;
  /** All of the above as text, which is equal for a kernel and its copy in another thread. */
  readonly text: string;
  readonly isNative: boolean;
  /** The kernel itself, if this thread has spawned or loaded it. */
  kernel: AnyKernel | undefined;
}

type Detail = ReductionOperator | 'weak';
type Declaration = [name: string, mode: Parameter['mode'] | 'optional', type?: string, isList?: boolean, Detail?];

export function signatureText({ module, name, args }: AnyKernel): string {
  const declarations = Object.entries(args).map(([key, arg]): Declaration => {
    if (arg.mode === 'value') return [key, arg.optional ? 'optional' : arg.mode];
    const isList = typeof arg.type !== 'function';
    return [key, arg.mode, [arg.type].flat()[0].name, isList, arg.weak ? 'weak' : arg.operator];
  });
  return JSON.stringify([module, name, declarations]);
}

function parseSignature(id: number, text: string, isNative: boolean): Signature {
  const [module, name, declarations] = JSON.parse(text) as [string, string, Declaration[]];
  const parameters = declarations.map(([key, declared, type, isList = false, detail], index): Parameter => {
    const mode = declared === 'optional' ? 'value' : declared;
    const Type = elementTypeNamed(type) ?? Float64Array;
    const kind = mode === 'value' ? UNTRACKED : ACCESS_KINDS[mode];
    const elementSize = Type.BYTES_PER_ELEMENT;
    return {
      name: key,
      index,
      mode,
      kind,
      Type,
      elementSize,
      isValue: mode === 'value',
      isList,
      isWeak: detail === 'weak',
      isOptional: declared === 'optional',
      operator: detail === 'weak' ? undefined : (detail ?? undefined),
    };
  });
  const reduces = parameters.some(({ mode }) => mode === 'reduction');
  // A task that held a commutative lock while its children waited might keep out the very task that they wait for.
  const startsEarly = parameters.some(({ isWeak }) => isWeak) && !parameters.some(({ mode }) => mode === 'commutative');
  return { id, module, name, parameters, reduces, startsEarly, text, isNative, kernel: undefined };
}

/** Numbers the kernels. Their signatures lie in the heap, so a kernel that one thread spawns is known to all. */
export class KernelTable {
  private readonly count: number;
  private readonly entries: number;
  private readonly byId: (Signature | undefined)[] = [];
  private readonly byKernel = new Map<unknown, Signature>();

  constructor(private readonly heap: Heap) {
    this.count = heap.reserve(1);
    this.entries = heap.reserve(MOST_KERNELS);
  }

  known(kernel: unknown): Signature | undefined {
    return this.byKernel.get(kernel);
  }

  register(kernel: unknown): Signature {
    if (!isKernel(kernel)) throw new UsageError(`spawn: expected a kernel made by defineKernel; got ${show(kernel)}`);
    const { heap } = this;
    const id = Atomics.add(heap.words, this.count, 1);
    if (id >= MOST_KERNELS) throw new UsageError(`a runtime can run at most ${MOST_KERNELS} different kernels`);
    const signature = parseSignature(id, signatureText(kernel), kernel.native === true);
    const bytes = Buffer.from(signature.text);
    const at = heap.allocate(sizeClassOf(2 + (bytes.length >> 2)), true);
    // The sign of the length says whether the kernel is native.
    heap.words[at] = signature.isNative ? -bytes.length : bytes.length;
    heap.bytes(at + 1, bytes.length).set(bytes);
    Atomics.store(heap.words, this.entries + id, at);
    signature.kernel = kernel;
    this.byId[id] = signature;
    this.byKernel.set(kernel, signature);
    return signature;
  }

  get(id: number): Signature {
    return this.byId[id] ?? this.read(id);
  }

  private read(id: number): Signature {
    const { heap } = this;
    const at = Atomics.load(heap.words, this.entries + id);
    const text = Buffer.from(heap.bytes(at + 1, Math.abs(heap.words[at]))).toString();
    const signature = parseSignature(id, text, heap.words[at] < 0);
    this.byId[id] = signature;
    return signature;
  }
}
