import { compile } from '../../src/compiler/compile.js';
import { Arena, buildIn } from '../../src/compiler/subset/tables.js';

/** The same object twice: as JavaScript runs it, and with `methods` compiled. `methods` has the parameters of each. */
export function twins(build, methods, alwaysUndefined?, below = 0) {
  const arena = Arena.open();
  arena.allocate(Uint8Array, below);
  const compiled = buildIn(arena, build);
  const entries = Object.entries(methods).map(([method, parameters]) => ({ owner: compiled, method, parameters }));
  const { left, undo } = compile(arena, entries, alwaysUndefined);
  return { plain: build(), compiled, left, arena, undo };
}
