import type { AnyNode, Identifier, Program } from 'acorn';
import { analyze, type Scope, type Variable } from 'eslint-scope';

export type Binding = Variable;

export function contains(outer: AnyNode, inner: { start: number; end: number }): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

/** What each name in a module refers to. */
export class Bindings {
  private readonly byNode = new Map<unknown, Binding | undefined>();
  private readonly scopes: readonly Scope[];

  constructor(private readonly program: Program) {
    this.scopes = analyze(program as never, { ecmaVersion: 2022, sourceType: 'module' }).scopes;
    for (const { variables, references } of this.scopes) {
      for (const variable of variables) for (const name of variable.identifiers) this.byNode.set(name, variable);
      for (const { identifier, resolved } of references) this.byNode.set(identifier, resolved ?? undefined);
    }
  }

  /** Undefined for a global. */
  of(name: Identifier): Binding | undefined {
    return this.byNode.get(name);
  }

  isDeclaredIn(binding: Binding, node: AnyNode): boolean {
    return contains(node, binding.scope.block as unknown as AnyNode);
  }

  /** What the name would mean just before this statement. */
  before(statement: AnyNode, name: string): Binding | undefined {
    // Scopes are listed from the outside in.
    return this.scopes
      .findLast(
        ({ block, set }) => block !== (statement as unknown) && contains(block as never, statement) && set.has(name),
      )
      ?.set.get(name) as Binding | undefined;
  }

  /** The variables that a function declares with `var`, which exist from its start. */
  hoistedIn(fn: AnyNode): Binding[] {
    return this.scopes
      .filter(({ block, type }) => block === (fn as unknown) && type === 'function')
      .flatMap(({ variables }) => variables)
      .filter(
        ({ defs }) => defs.length > 0 && defs.every(({ type, parent }) => type === 'Variable' && parent.kind === 'var'),
      );
  }

  isAssignable({ defs }: Binding): boolean {
    return defs.every(({ type, parent }) => type === 'Parameter' || (type === 'Variable' && parent.kind !== 'const'));
  }

  /** The function or the expression that a variable is given once and for all. */
  fixedValue({ defs, references }: Binding): AnyNode | undefined {
    if (defs.length !== 1 || references.some((reference) => reference.isWrite() && !reference.init)) return undefined;
    const [{ type, node, parent }] = defs;
    if (type === 'FunctionName') return node as AnyNode;
    if (type !== 'Variable' || node.id.type !== 'Identifier') return undefined;
    // The bundler turns the constants of a module into `var`. All of them are set before a kernel runs.
    const isSure = parent.kind === 'const' || this.program.body.includes(parent as never);
    return isSure ? ((node.init as AnyNode | null) ?? undefined) : undefined;
  }
}
