const ELEMENT_TYPES = {
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
};

/** The constructor of any typed array. */
export type ElementType = (typeof ELEMENT_TYPES)[keyof typeof ELEMENT_TYPES];
export type TypedArray = ElementType['prototype'];

type Mutator = 'set' | 'fill' | 'sort' | 'reverse' | 'copyWithin';

/** What a kernel gets for an `in` argument: a typed array without the means to write to it. */
export type ReadonlyView<T extends TypedArray> = Omit<T, Mutator | 'subarray' | number> & {
  readonly [index: number]: T[number];
  subarray(begin?: number, end?: number): ReadonlyView<T>;
};

/** What a kernel gets for a weak argument: something to cut up for its children, without the elements. */
export interface WeakView<T extends TypedArray, Writes extends boolean = boolean> {
  readonly length: number;
  readonly [Symbol.toStringTag]: T[typeof Symbol.toStringTag];
  /** Never set: it says whether children may write. */
  readonly writes: Writes;
  subarray(begin?: number, end?: number): WeakView<T, Writes>;
}

/** An `in` view under the type of a plain typed array, for a function that asks for one and only reads it. */
export function asTypedArray<T extends TypedArray>(view: ReadonlyView<T>): T {
  return view as unknown as T;
}

/** Tells the simulator that a function of this package, of whichever copy, reads no element of the views that it gets. */
export const TOUCHES_NOTHING = Symbol.for('homenode.touchesNothing');
Object.defineProperty(asTypedArray, TOUCHES_NOTHING, {});

export function elementTypeNamed(name: unknown): ElementType | undefined {
  return typeof name === 'string' && Object.hasOwn(ELEMENT_TYPES, name)
    ? ELEMENT_TYPES[name as keyof typeof ELEMENT_TYPES]
    : undefined;
}

/** Goes by name, so that the constructors of another realm (a `vm` context) are recognised too. */
export function asElementType(value: unknown): ElementType | undefined {
  return typeof value === 'function' ? elementTypeNamed(value.name) : undefined;
}

export function elementTypeOf(value: unknown): ElementType | undefined {
  return ArrayBuffer.isView(value) ? elementTypeNamed((value as TypedArray)[Symbol.toStringTag]) : undefined;
}

export function makeView(Type: ElementType, buffer: ArrayBufferLike, byteOffset: number, length: number): TypedArray {
  return new (Type as Float64ArrayConstructor)(buffer, byteOffset, length);
}
