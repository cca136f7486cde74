import { runInThisContext } from 'node:vm';
import { READ, SITES } from '../../src/native/form/module.js';
import { readProperty } from '../../src/native/inputs.js';
import { rewriteLoops } from '../../src/native/lowering/rewrite.js';
import { Site } from '../../src/native/site.js';
import { Toolchain } from '../../src/native/toolchain/toolchain.js';
import { ModuleCopy } from '../../src/source/copy.js';

function findToolchain() {
  try {
    const found = new Toolchain();
    found.check();
    return found;
  } catch (error) {
    if (process.env.CI) throw error;
    return undefined;
  }
}

export const toolchain = findToolchain();

/** The function `f` of some module text, as it is and with its loops compiled. */
export async function bothWays(text) {
  const outcomes = [];
  const sources = [];
  const build = (source, pointers) => toolchain.build(sources[sources.push(source) - 1], pointers);
  const host = { toolchain: { build }, stop: new Int32Array(1), task: 0, tell: (_, outcome) => outcomes.push(outcome) };
  const file = '/loops.js';
  const { code, loops } = rewriteLoops({ file, code: `${text}\nexport { f };`, origins: () => undefined });
  const sites = loops.map((form) => new Site(form, host));
  const { f }: any = await new ModuleCopy(file, code).evaluate({ [SITES]: sites, [READ]: readProperty });
  const native = (...args) => {
    host.task++;
    return f(...args);
  };
  const plain = runInThisContext(`(() => { 'use strict'; ${text}\nreturn f; })()`);
  const reasons = () => [...new Set(outcomes.flatMap(({ reason }) => reason ?? []))];
  return { native, plain, outcomes, sources, reasons, host };
}
