import type { AnyNode, Program } from 'acorn';
import { dottedName } from './syntax.js';

/*
 * A bundle is strict code, but a CommonJS module is not unless it says so, and may rely on that. So the functions that
 * wrap such modules are moved out in front of the strict part, with the bundler's helpers that they call.
 */

const HELPER =
  /^__(create|defProp|getOwnProp\w+|getProtoOf|hasOwnProp|name|require|esm|commonJS|export|copyProps|reExport|toESM|toCommonJS)\d*$/;
/** What a CommonJS module uses of an ES module that it requires. */
const BRIDGE = /^init_|_exports\d*$/;

function declaredBy(statement: AnyNode): { name: string; init?: AnyNode | null } | undefined {
  if (statement.type !== 'VariableDeclaration' || statement.kind !== 'var') return undefined;
  const [{ id, init }, ...others] = statement.declarations;
  return others.length === 0 ? { name: dottedName(id), init } : undefined;
}

/** The statements to move out, and those that stay but whose variable must be declared outside. */
export function sloppyParts({ body }: Program): { moved: AnyNode[]; shared: Map<AnyNode, string> } {
  const moved: AnyNode[] = [];
  const shared = new Map<AnyNode, string>();
  let hasCommonJs = false;
  for (const statement of body) {
    const { name = '', init } = declaredBy(statement) ?? {};
    const isModule = init?.type === 'CallExpression' && /^__commonJS\d*$/.test(dottedName(init.callee));
    hasCommonJs ||= isModule;
    // A helper with a number is another bundler's, or was compiled into a module, and may use that module's variables.
    if (isModule || (HELPER.test(name) && !/\d$/.test(name))) moved.push(statement);
    else if (BRIDGE.test(name) || HELPER.test(name)) shared.set(statement, name);
  }
  return hasCommonJs ? { moved, shared } : { moved: [], shared: new Map() };
}
