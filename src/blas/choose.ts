import { UsageError } from '../support/errors.js';
import { firstLine } from '../support/koffi.js';
import { type BlasChoice, type BlasEngine, blasWish, type Engine } from './engine.js';
import { Matrix } from './matrix.js';
import { LOOPS, type Products } from './products.js';
import { engineOn } from './recursive.js';
import { systemProducts } from './system.js';
import { wasmProducts } from './wasm.js';

const FAST_ENGINES = {
  system: { load: systemProducts, wayOut: 'install OpenBLAS and koffi, name a library in HOMENODE_BLAS' },
  wasm: { load: wasmProducts, wayOut: 'let Node use WebAssembly and raise any limit on virtual memory' },
};

/** Runs each routine on small whole numbers, which any correct library multiplies exactly. */
function verified(products: Products): Products {
  for (const Type of [Float64Array, Float32Array]) {
    const outcome = ({ add, addSquare, solve, multiply }: Products): string => {
      const a = Matrix.of(Type.of(1, 2, 3, 4, 5, 6), 3, 2);
      const l = Matrix.of(Type.of(1, 9, 9, 2, 1, 9, -1, 3, 2), 3, 3);
      const c = Matrix.of(Type.of(2, 7, 1, 8, 2, 8, 1, 8, 3), 3, 3);
      add(2, a, Matrix.of(Type.of(3, 1, 4, 1, 5, 9), 2, 3), c);
      addSquare(-1, a, c);
      multiply(3, l, false, c);
      solve(l, true, c.transpose);
      return c.data.join();
    };
    const square = Type.of(4, 7, 6, 25);
    const isFactorWrong = products.factor && (products.factor(Matrix.of(square, 2, 2)) ?? square.join()) !== '2,7,3,4';
    if (isFactorWrong || outcome(products) !== outcome(LOOPS))
      throw new Error('it gave a wrong result for a small known product');
  }
  return products;
}

/** The first engine that works. `js` is the caller's own, so it has no `engine` here. */
export function chooseEngine(wanted: BlasEngine | 'auto'): BlasChoice & { engine?: Engine } {
  const notes: string[] = [];
  for (const name of ['system', 'wasm'] as const) {
    if (wanted !== 'auto' && wanted !== name) continue;
    const { load, wayOut } = FAST_ENGINES[name];
    try {
      return { name, notes, engine: engineOn(verified(load())) };
    } catch (error) {
      const reason = firstLine(error);
      if (wanted === name) throw new UsageError(`blas "${name}" cannot be used: ${reason}; ${wayOut}, or use "auto"`);
      notes.push(`Linear algebra does not use the ${name} engine: ${reason}.`);
    }
  }
  return { name: 'js', notes };
}

let chosen: { engine?: Engine } | undefined;

/** This thread's engine, unless that is `js`. Only a worker has another: the simulator must see every access. */
export function fastEngine(): Engine | undefined {
  if (chosen) return chosen.engine;
  const wish = blasWish();
  const { name, notes, engine } = chooseEngine(wish?.wanted ?? 'js');
  wish?.chose({ name, notes });
  chosen = { engine };
  return engine;
}
