import type { CallExpression, Node } from 'oxc-parser';
import { isRelative } from '../files.ts';
import { isDeclaredName, isFunction, isNamed } from './syntax.ts';
import type { Identifier, Scope, Visitor } from './walk.ts';

const COMMONJS_NAMES = new Set(['require', 'module', 'exports', '__dirname', '__filename']);

function declares(node: Node, parent: Node): boolean {
  const isParameter = isFunction(parent) && (parent.params as Node[]).includes(node);
  return isParameter || isDeclaredName(node, parent) || /^Import.*Specifier$/.test(parent.type);
}

function awaits(node: Node): boolean {
  if (node.type === 'VariableDeclaration') return node.kind === 'await using';
  return node.type === 'AwaitExpression' || (node.type === 'ForOfStatement' && node.await);
}

/** What a module needs from the module system. */
export class Dependencies implements Visitor {
  /** Leaves out a package that is required inside a function: that is how code puts off a large or optional one. */
  readonly required = new Set<string>();
  isAsync = false;
  readonly #used = new Set<string>();
  readonly #declared = new Set<string>();
  /** The functions that are called, or passed, right where they stand at the top level, as in UMD. */
  readonly #wrappers = new Set<Node>();

  /** Whether it uses a variable of the CommonJS scope without declaring it. */
  get usesCommonJs(): boolean {
    return [...this.#used].some((name) => !this.#declared.has(name));
  }

  name(node: Identifier, parent: Node): void {
    if (!COMMONJS_NAMES.has(node.name)) return;
    // Code that asks `typeof require` is ready for either format.
    (declares(node, parent) || parent.type === 'UnaryExpression' ? this.#declared : this.#used).add(node.name);
  }

  node(node: Node, _parent: Node, scope: Scope): void {
    if (node.type === 'CallExpression') this.#noteCall(node, !scope.fn || this.#wrappers.has(scope.fn));
    else if (!scope.fn && awaits(node)) this.isAsync = true;
  }

  #noteCall({ callee, arguments: args }: CallExpression, runsAtOnce: boolean): void {
    if (runsAtOnce) for (const part of [callee, ...args]) this.#noteWrapper(part);
    const first = args[0];
    if (!isNamed(callee, 'require') || first?.type !== 'Literal' || typeof first.value !== 'string') return;
    if (runsAtOnce || isRelative(first.value)) this.required.add(first.value);
  }

  #noteWrapper(node: Node): void {
    if (isFunction(node)) this.#wrappers.add(node);
    else if (node.type === 'ParenthesizedExpression') this.#noteWrapper(node.expression);
    else if (node.type === 'MemberExpression') this.#noteWrapper(node.object);
  }
}
