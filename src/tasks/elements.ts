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
