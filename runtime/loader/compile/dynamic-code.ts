// Finds where a program brings in more code, and passes that through the loader's helpers. The call itself stays where
// it is, so `eval` keeps its scope, and the global `Function` stays V8's own.
import type { CallExpression, NewExpression, Node } from 'oxc-parser';
import { HELPERS, type Insertion } from '../markers.ts';
import { contains, isFunction, isNamed, withoutParentheses } from './syntax.ts';

const GLOBAL_OBJECTS = new Set(['globalThis', 'global', 'self', 'window']);

/** The text of a variable, or of a property of the global object. Reading one twice does no harm. */
function referenceOf(expression: Node): string | undefined {
  const node = withoutParentheses(expression);
  if (node.type === 'Identifier') return node.name;
  if (node.type === 'SequenceExpression') return referenceOf(node.expressions.at(-1) as Node);
  if (node.type !== 'MemberExpression' || node.computed || node.optional) return undefined;
  const { object, property } = node;
  const isGlobal = object.type === 'Identifier' && GLOBAL_OBJECTS.has(object.name) && property.type === 'Identifier';
  return isGlobal ? `${object.name}.${property.name}` : undefined;
}

/** Names are only a guess, so the helpers look at the value before they touch the arguments. */
export class DynamicCode {
  readonly #helpers: string;
  readonly #kinds = new Map<string | undefined, 'eval' | 'function'>([['AsyncFunction', 'function']]);

  /** `url` is the module that `import()` starts from. */
  constructor(url: string) {
    this.#helpers = `${HELPERS}(${JSON.stringify(url)}).`;
    for (const prefix of ['', ...[...GLOBAL_OBJECTS].map((name) => `${name}.`)]) {
      this.#kinds.set(`${prefix}eval`, 'eval').set(`${prefix}Function`, 'function');
    }
  }

  /** Takes in one node of the walk, and gives the insertions that it needs. */
  note(node: Node, isInWith: boolean, prefix: string): Insertion[] | undefined {
    switch (node.type) {
      case 'ImportExpression':
        // With this in front, the keyword becomes the name of a method.
        return node.phase ? undefined : [{ at: node.start, text: prefix + this.#helpers }];
      case 'CallExpression':
      case 'NewExpression':
        // There, reading a name can run a proxy's traps.
        return isInWith ? undefined : this.#wrapArguments(node);
      case 'VariableDeclarator':
        return node.init ? this.#noteAlias(node.id, node.init) : undefined;
      case 'AssignmentExpression':
        return this.#noteAlias(node.left, node.right);
      default:
        return undefined;
    }
  }

  #noteAlias(target: Node, value: Node): undefined {
    if (target.type !== 'Identifier') return;
    // The constructors of async functions and generators have no global name.
    const isConstructor =
      value.type === 'MemberExpression' && isNamed(value.property, 'constructor') && contains(value, isFunction);
    const kind = isConstructor ? 'function' : this.#kinds.get(referenceOf(value));
    if (kind) this.#kinds.set(target.name, kind);
  }

  #wrapArguments({ callee, arguments: args }: CallExpression | NewExpression): Insertion[] | undefined {
    const method = callee.type === 'MemberExpression' && !callee.computed && !callee.optional && callee.property.name;
    const isIndirect = method === 'apply' || method === 'call';
    const reference = referenceOf(isIndirect ? (callee as { object: Node }).object : callee);
    const kind = this.#kinds.get(reference);
    const first = args[isIndirect ? 1 : 0];
    if (!kind || !first) return undefined;

    const wrap = (open: string, last: Node, close: string): Insertion[] => [
      { at: first.start, text: open },
      { at: last.end, text: close, closes: true },
    ];
    const call = `${this.#helpers}${kind}(${reference},`;
    const hasSpread = first.type === 'SpreadElement' || args[0]?.type === 'SpreadElement';
    if (kind === 'eval' || method === 'apply') return hasSpread ? undefined : wrap(call, first, ')');
    return isIndirect && hasSpread ? undefined : wrap(`...${call}[`, args.at(-1) as Node, '])');
  }
}
