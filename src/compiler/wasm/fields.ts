import { isPart, isRecord } from '../subset/scope.js';
import { classSource } from './classes.js';
import { at, f64, i32, i32Constant, i64 } from './code.js';
import type { Frame } from './frame.js';
import type { Host } from './host.js';
import { type Accessors, accessorsOf, copyToRecord, keepingUndefined, type Sharing, share } from './sharing.js';
import {
  ANY,
  constant,
  FLAG,
  FLOAT,
  isNumber,
  isUndefined,
  storageOf,
  type Type,
  type Types,
  Unsupported,
  type Value,
  WHOLE,
} from './values.js';

type Owner = Record<string, unknown>;

/** By storage. */
const LOADS = [i32.load, i64.load, f64.load];
const STORES = [i32.store, i64.store, f64.store];

/** One field of all the objects of a class. */
interface Field {
  readonly name: string;
  isVariable: boolean;
  /** Whether the class starts it as a whole number. A variable number that it does not is always a float. */
  readonly startsWhole: boolean;
  /** How records hold it, once one has to. */
  type: Type | undefined;
  /** The objects whose field the code uses, and those among them in whose records it looks for it. */
  readonly owners: Set<Owner>;
  readonly recorded: Set<Owner>;
}

export function membersOf({ type }: Value): readonly Owner[] {
  if (type.kind === 'member') return type.members as Owner[];
  return type.kind === 'constant' && Object(type.value) === type.value ? [type.value as Owner] : [];
}

/**
 * Reads and writes of fields. Those of frozen objects are constants, and so are those of parts unless they are variable.
 * A variable number, flag, word or table moves into the arena. JavaScript reads and writes all others.
 */
export class Fields {
  /** Set when a field turns out to hold more than the code so far has allowed for. */
  hasWidened = false;
  private readonly classes = new Map<unknown, Map<string, Field>>();

  constructor(
    private readonly host: Host,
    private readonly types: Types,
    private readonly alwaysUndefined: readonly string[],
  ) {}

  read(frame: Frame, owner: Value, name: string): Value {
    const members = membersOf(owner);
    const [first] = members;
    const inHost = (): Value => this.host.call(frame, (object) => `${object}.${name}`, [owner]);
    if (first === undefined) return inHost();
    if ((first as unknown) === Number || Reflect.get(first, Symbol.toStringTag) === 'Module')
      return constant(first[name]);
    if (!isPart(first) && !isRecord(first)) return inHost();

    const field = this.fieldOf(members, name);
    if (this.alwaysUndefined.includes(name)) return constant(undefined);
    if (field.isVariable) {
      const type = this.holdVariable(field, members);
      return type === ANY ? inHost() : frame.now({ type, code: this.place(owner, name, LOADS[storageOf(type)]) });
    }
    const type = this.types.of(members.map((member) => member[name]));
    if (type.kind === 'constant') return constant(type.value);
    const held =
      type === ANY ? ANY : this.hold(field, members, type.kind === 'member' || type.kind === 'table' ? FLAG : type);
    if (held === ANY) return inHost();
    const code = this.place(owner, name, LOADS[storageOf(held)]);
    return { type: isNumber(held) ? held : type, code, isCheap: owner.isCheap && type.kind !== 'table' };
  }

  write(frame: Frame, owner: Value, name: string, value: Value): void {
    const members = membersOf(owner);
    let type = ANY;
    if (isPart(members[0])) {
      const field = this.fieldOf(members, name);
      if (this.alwaysUndefined.includes(name)) {
        if (isUndefined(value.type)) return;
      } else {
        this.hasWidened ||= !field.isVariable;
        field.isVariable = true;
        type = this.holdVariable(field, members);
        if (type.kind === 'table') throw new Unsupported(`it replaces the table ${name}`);
        const stored =
          value.type !== ANY ? this.types.variable(value.type) : isNumber(type) ? FLOAT : type === FLAG ? FLAG : ANY;
        type = this.hold(field, members, stored);
      }
    }
    if (type === ANY) {
      this.host.call(frame, (object, x) => `${object}.${name} = ${x}`, [owner, value]);
      return;
    }
    const [address, store] = this.place(owner, name, STORES[storageOf(type)]);
    frame.emit(address, this.host.convert(frame, value, type), store);
  }

  /** Makes the objects agree with the code. Until this is called, none of them has changed. Returns what frees each. */
  bind(): (() => void)[] {
    const { host } = this;
    const sharings = new Map<Owner, Map<string, Sharing>>();
    for (const field of [...this.classes.values()].flatMap((fields) => [...fields.values()])) {
      const { name, isVariable, type = ANY } = field;
      /** By the field's place in a record. */
      const shared: Accessors[] = [];
      for (const owner of field.owners) {
        const isHeld = type !== ANY && field.recorded.has(owner);
        let sharing: Sharing | undefined = isVariable ? undefined : 'locked';
        if (this.alwaysUndefined.includes(name)) sharing = keepingUndefined(owner, name);
        else if (isVariable && isHeld)
          sharing = shared[Object.keys(owner).indexOf(name)] ??= accessorsOf(host, owner, name, type);
        else if (isHeld)
          copyToRecord(host, owner, name, isNumber(type) ? type : this.types.variable(constant(owner[name]).type));
        if (sharing && isPart(owner)) sharings.set(owner, (sharings.get(owner) ?? new Map()).set(name, sharing));
      }
    }
    return [...sharings].map(([owner, its]) => share(host, owner, its));
  }

  private fieldOf(members: readonly Owner[], name: string): Field {
    const [first] = members;
    const fields = this.classes.get(first.constructor) ?? new Map<string, Field>();
    this.classes.set(first.constructor, fields);
    let field = fields.get(name);
    if (field === undefined) {
      const variables = isPart(first) ? classSource(first.constructor).variables : new Map();
      const isFixed = Object.getOwnPropertyDescriptor(first, name)?.writable === false;
      const [isVariable, startsWhole] = [variables.has(name) && !isFixed, Number.isInteger(variables.get(name))];
      field = { name, isVariable, startsWhole, type: undefined, owners: new Set(), recorded: new Set() };
      fields.set(name, field);
    }
    for (const member of members) field.owners.add(member);
    return field;
  }

  private holdVariable(field: Field, members: readonly Owner[]): Type {
    const now = this.types.variable(this.types.of(members.map((member) => member[field.name])));
    if (now.kind === 'table') return this.hold(field, members, { ...now, length: undefined });
    if (!isNumber(now)) return this.hold(field, members, now.kind === 'member' ? ANY : now);
    return this.hold(field, members, field.startsWhole && now !== FLOAT ? WHOLE : FLOAT);
  }

  private hold(field: Field, members: readonly Owner[], type: Type): Type {
    const joined = this.types.join(field.type ?? type, type);
    this.hasWidened ||= field.type !== undefined && joined !== field.type;
    field.type = joined;
    for (const member of members) field.recorded.add(member);
    return joined;
  }

  /** The address, and then the instruction. */
  private place(owner: Value, name: string, opcode: number): [Value['code'], Value['code']] {
    const [first] = membersOf(owner);
    const offset = 8 * Object.keys(first).indexOf(name);
    if (owner.type.kind === 'member') return [owner.code, at(opcode, offset)];
    return [i32Constant(0), at(opcode, this.host.recordOf(first).byteOffset + offset)];
  }
}
