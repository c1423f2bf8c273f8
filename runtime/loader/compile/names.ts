// What a module does with its names. Scopes are mostly ignored, which errs on the side of more checkpoints.
import type { Node } from 'oxc-parser';
import { type AnyFunction, childrenOf, isFunction } from './syntax.ts';
import type { Identifier, Scope, Visitor } from './walk.ts';

/** The variables that a pattern gives a value. */
function namesIn(pattern: Node | null): string[] {
  if (pattern === null || pattern.type === 'MemberExpression') return [];
  if (pattern.type === 'Identifier') return [pattern.name];
  if (pattern.type === 'AssignmentPattern') return namesIn(pattern.left);
  return pattern.type === 'Property' ? namesIn(pattern.value) : childrenOf(pattern).flatMap(namesIn);
}

function reassignedBy(node: Node): Node | null {
  if (node.type === 'UpdateExpression') return node.argument;
  const isEach = node.type === 'ForInStatement' || node.type === 'ForOfStatement';
  return node.type === 'AssignmentExpression' || isEach ? node.left : null;
}

/** Whether this very node assigns to one of the names, or declares it. */
export function assigns(node: Node, names: readonly string[]): boolean {
  if (names.length === 0) return false;
  const pattern = node.type === 'VariableDeclarator' ? node.id : reassignedBy(node);
  return namesIn(pattern).some((name) => names.includes(name));
}

function declares(scope: Node, name: string): boolean {
  if (isFunction(scope)) return scope.params.some((parameter) => namesIn(parameter).includes(name));
  if (scope.type !== 'BlockStatement' && scope.type !== 'Program') return false;
  return scope.body.some(
    (statement) => statement.type === 'VariableDeclaration' && statement.declarations.some((d) => assigns(d, [name])),
  );
}

function functionDeclaredBy(node: Node): AnyFunction | undefined {
  if (node.type === 'FunctionDeclaration') return node;
  return node.type === 'VariableDeclarator' && node.init && isFunction(node.init) ? node.init : undefined;
}

export class Names implements Visitor {
  readonly #isScript: boolean;
  readonly #functions = new Map<string, AnyFunction>();
  readonly #escaping = new Set<string>();
  readonly #reassigned = new Set<string>();
  /** The outermost functions that mention BigInt, and the whole program if its top level does. */
  readonly #bigIntScopes = new Set<Node>();
  #hasDynamicScope = false;

  /** What a script declares at its top level is visible to other code. */
  constructor(isScript: boolean) {
    this.#isScript = isScript;
  }

  node(node: Node, _parent: Node, scope: Scope): void {
    switch (node.type) {
      case 'Literal':
        if (typeof node.value === 'bigint') this.#bigIntScopes.add(scope.outermost);
        break;
      case 'UpdateExpression':
      case 'AssignmentExpression':
      case 'ForInStatement':
      case 'ForOfStatement':
        for (const name of namesIn(reassignedBy(node))) this.#reassigned.add(name);
        break;
      case 'WithStatement':
        this.#hasDynamicScope = true;
        break;
      case 'ExportNamedDeclaration':
      case 'ExportDefaultDeclaration': {
        const { declaration } = node;
        const declared = declaration?.type === 'VariableDeclaration' ? declaration.declarations : [declaration];
        for (const each of declared)
          for (const name of namesIn(each && 'id' in each ? each.id : null)) this.#escaping.add(name);
      }
    }
  }

  /** The functions that are only ever called by name: never exported, passed on, reassigned or shadowed. */
  privateFunctions(): Map<string, AnyFunction> {
    return new Map([...this.#functions].filter(([name]) => !this.#escaping.has(name)));
  }

  /** Whether a name is a local variable that keeps its first value. */
  isConstant(name: string, innermost: Scope): boolean {
    if (this.#hasDynamicScope || this.#reassigned.has(name)) return false;
    for (let scope: Scope | undefined = innermost; scope; scope = scope.parent) {
      if (declares(scope.node, name)) return !this.#isScript || scope.fn !== undefined;
    }
    return false;
  }

  mayUseBigInt(node: Node): boolean {
    for (const { start, end } of this.#bigIntScopes) if (start <= node.start && node.end <= end) return true;
    return false;
  }

  name(node: Identifier, parent: Node, scope: Scope): void {
    const { name } = node;
    if (name === 'BigInt') this.#bigIntScopes.add(scope.outermost);
    // Each of these can change a variable without naming it.
    else if (name === 'eval' || name === 'arguments') this.#hasDynamicScope = true;

    const { type } = parent;
    if (type === 'CallExpression' && parent.callee === node) return;
    const isDeclaration = (type === 'FunctionDeclaration' || type === 'VariableDeclarator') && parent.id === node;
    const declared = isDeclaration ? functionDeclaredBy(parent) : undefined;
    const isGlobal = this.#isScript && (scope.fn === undefined || scope.outermost === parent);
    if (declared && !isGlobal && !this.#functions.has(name)) this.#functions.set(name, declared);
    else this.#escaping.add(name);
  }
}
