import { estimated } from './estimate.js';
import { VISITING_METHODS } from './methods.js';
import { type Call, type Callee, functionsOf, type Model, modelFor, plain } from './model.js';
import { type Port, portOf } from './port.js';

const WITH_CALLBACK = [...VISITING_METHODS, 'reduce', 'reduceRight', 'flatMap', 'sort', 'toSorted'];
/** These look inside the elements of an ordinary array, which may be views. */
const SPELLING = ['join', 'toLocaleString'];
/** These read no element of a view, or refuse it since its length is fixed. */
const HARMLESS = ['concat', 'push', 'pop', 'shift', 'unshift', 'splice', 'keys'];

/** `Array.prototype`'s methods only get and set properties, so a Proxy sees exactly what they do. */
function throughProxy(port: Port, call: Call, callback: Callee | undefined): unknown {
  const { data } = port;
  const proxy = new Proxy(data, {
    get: (_, key) => Reflect.get(data, port.read(key, call.site) as PropertyKey),
    set: (_, key, value) => Reflect.set(data, port.write(key, call.site) as PropertyKey, value),
  });
  const real = (value: unknown): unknown => (value === proxy ? data : value);
  function visit(this: unknown, ...args: unknown[]): unknown {
    return Reflect.apply(callback as Callee, this, args.map(real));
  }
  return real(plain({ ...call, receiver: proxy, args: callback ? [visit, ...call.args.slice(1)] : call.args }));
}

/** `counted` gives what to call in the place of a function that may not have been rewritten. */
export function arrayModels(counted: (callee: Callee, site: number) => Callee): [Callee, Model][] {
  // `toString` is the typed arrays' too.
  const names = Object.getOwnPropertyNames(Array.prototype).filter((name) => name !== 'toString');
  return names.flatMap((name) => {
    const takesCallback = WITH_CALLBACK.includes(name);
    const otherwise = SPELLING.includes(name) ? estimated : plain;
    const model: Model = (call) => {
      const { receiver, args, site } = call;
      const callback = takesCallback && typeof args[0] === 'function' ? counted(args[0], site) : undefined;
      const port = portOf(receiver);
      if (port) return throughProxy(port, call, callback);
      return otherwise(callback && callback !== args[0] ? { ...call, args: [callback, ...args.slice(1)] } : call);
    };
    return modelFor(functionsOf(Array.prototype, [name]), HARMLESS.includes(name) ? plain : model);
  });
}
