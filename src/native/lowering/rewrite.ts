import type { AnyNode } from 'acorn';
import type { Bundle } from '../../source/bundle.js';
import { type Rewritten, rewriteBundle } from '../../source/rewrite.js';
import { forEachChild } from '../../source/syntax.js';
import { type LoopForm, type NativeModule, READ, SITES } from '../form/module.js';
import { type Input, Refusal } from '../form/step.js';
import { Bindings } from './bindings.js';
import { lowerNest } from './statements.js';

const LOOPS = ['ForStatement', 'ForOfStatement', 'ForInStatement', 'WhileStatement', 'DoWhileStatement'];

function unlabelled(node: AnyNode): AnyNode {
  return node.type === 'LabeledStatement' ? unlabelled(node.body) : node;
}

function formOf(statement: AnyNode, bindings: Bindings): LoopForm {
  const at = statement.start;
  try {
    return { at, nest: lowerNest(statement, bindings) };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { at, reason: error.message, reasonAt: error.at ?? at };
  }
}

/** What stands before the loop. It ends in `else`, so the loop itself runs only if the site has not run it. */
function gate(site: string, inputs: readonly Input[]): string {
  const values = inputs.map(({ path: [root, ...keys] }) =>
    keys.reduce((owner, key) => `${READ}(${owner},${JSON.stringify(key)})`, root),
  );
  const results = inputs.flatMap(({ path, isWritten }, i) => (isWritten ? `${path[0]}=__hnValues[${i}];` : []));
  // Reading a variable too early throws, and the loop itself might never have come to it.
  const run = `try{__hnValues=[${values}]}catch{}__hnValues=${site}.run(__hnValues)`;
  return `let __hnValues;if(${site}.isWanted()){${run}}if(__hnValues){${results.join('')}}else `;
}

/** Puts a gate before every loop, inner ones too: they are still worth compiling when the loop around them is not. */
export function rewriteLoops(bundle: Bundle): NativeModule & Rewritten {
  const loops: LoopForm[] = [];
  const rewritten = rewriteBundle(bundle, [SITES, READ], ({ program, text }) => {
    const bindings = new Bindings(program);
    const visit = (node: AnyNode): void => {
      const loop = unlabelled(node);
      if (LOOPS.includes(loop.type)) {
        const [form, site] = [formOf(node, bindings), `${SITES}[${loops.length}]`];
        loops.push(form);
        text.prependRight(node.start, `{${'nest' in form ? gate(site, form.nest.inputs) : `${site}.isWanted();`}`);
        text.appendLeft(node.end, '}');
      }
      forEachChild(loop, visit);
    };
    visit(program);
  });
  return { ...rewritten, loops };
}
