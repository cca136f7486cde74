import { TOUCHES_NOTHING } from '../../../tasks/elements.js';
import { arrayModels } from './array-generics.js';
import { ATOMICS_MODELS } from './atomics.js';
import { BUILT_IN_MODELS } from './built-ins.js';
import { DATA_VIEW_MODELS } from './data-view.js';
import { estimated } from './estimate.js';
import { TYPED_ARRAY_MODELS } from './methods.js';
import { type Call, type Callee, type Model, plain } from './model.js';
import { portOf } from './port.js';
import { originalText } from './rewritten-functions.js';

/** Makes a call through its callee's model. What is no function gets the engine's own error. */
export function invoke(call: Call): unknown {
  return (typeof call.callee === 'function' ? modelOf(call.callee) : plain)(call);
}

/** The arguments that `apply` takes from a list, which may be a view. */
function listed(list: unknown, site: number): unknown[] {
  portOf(list)?.readAll(site);
  return Reflect.apply(Array.of, undefined, list as unknown[]);
}

const bind: Model = (call) => {
  const bound = plain(call) as Callee;
  const callee = call.receiver as Callee;
  const [receiver, ...first] = call.args;
  const forward: Model = ({ args, site, newTarget }) =>
    invoke({ callee, receiver, args: [...first, ...args], site, newTarget: newTarget === bound ? callee : newTarget });
  models.set(bound, modelOf(callee) === plain ? plain : forward);
  return bound;
};

/** The functions that call others, and `toString`, whose result some libraries compile. */
const FUNCTION_MODELS: [Callee, Model][] = [
  [
    Function.prototype.call,
    ({ receiver, args, site }) => invoke({ callee: receiver as Callee, receiver: args[0], args: args.slice(1), site }),
  ],
  [
    Function.prototype.apply,
    ({ receiver, args, site }) =>
      invoke({ callee: receiver as Callee, receiver: args[0], args: listed(args[1] ?? [], site), site }),
  ],
  [
    Reflect.apply,
    ({ args, site }) => invoke({ callee: args[0] as Callee, receiver: args[1], args: listed(args[2], site), site }),
  ],
  [
    Reflect.construct,
    ({ args, site }) => {
      const [callee, list, newTarget = callee] = args as [Callee, unknown, Callee?];
      return invoke({ callee, receiver: undefined, args: listed(list, site), site, newTarget });
    },
  ],
  [Function.prototype.bind, bind],
  [Function.prototype.toString, (call) => plain(call) && (originalText(call.receiver as Callee) ?? plain(call))],
];

/** The known functions, and every other one that has been called. */
const models: WeakMap<Callee, Model> = new WeakMap([
  ...BUILT_IN_MODELS,
  ...TYPED_ARRAY_MODELS,
  ...DATA_VIEW_MODELS,
  ...ATOMICS_MODELS,
  ...arrayModels(counted),
  ...FUNCTION_MODELS,
]);

export function setModel(callee: Callee, model: Model): void {
  models.set(callee, model);
}

/** Whether some class above this one was not rewritten, and may read what it is given. */
export function extendsUncounted(derived: Callee): boolean {
  const base = Object.getPrototypeOf(derived);
  return (
    typeof base === 'function' && base !== Function.prototype && (modelOf(base) !== plain || extendsUncounted(base))
  );
}

function modelOf(callee: Callee): Model {
  let model = models.get(callee);
  if (model) return model;
  if (Object.hasOwn(callee, TOUCHES_NOTHING)) return plain;
  const text = originalText(callee);
  // A class without a constructor hands its arguments straight to the class that it extends.
  model = text === undefined || (extendsUncounted(callee) && !text.includes('super(')) ? estimated : plain;
  models.set(callee, model);
  return model;
}

/** What to call or construct at `site` in the place of `callee`: itself, if it has nothing to count. */
export function counted(callee: Callee, site: number): Callee {
  const model = modelOf(callee);
  // Rewritten code gives a method its receiver through `call`, which a function may have replaced.
  if (model === plain && callee.call === Function.prototype.call) return callee;
  return function (this: unknown, ...args: unknown[]): unknown {
    return model({ callee, receiver: this, args, site, newTarget: new.target === undefined ? undefined : callee });
  };
}
