import type { ArrowFunctionExpression, ForStatement, Function as FunctionNode, Node } from 'oxc-parser';

export type AnyFunction = FunctionNode | ArrowFunctionExpression;

export function isFunction(node: Node): node is AnyFunction {
  const { type } = node;
  return type === 'FunctionDeclaration' || type === 'FunctionExpression' || type === 'ArrowFunctionExpression';
}

export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (const key in node) {
    const value = node[key as keyof Node] as unknown as Node | (Node | null)[] | null;
    if (typeof value !== 'object' || value === null) continue;
    if (Array.isArray(value)) {
      for (const child of value) if (child) children.push(child);
    } else if (value.type !== undefined) children.push(value);
  }
  return children;
}

export function withoutParentheses(node: Node): Node {
  return node.type === 'ParenthesizedExpression' ? withoutParentheses(node.expression) : node;
}

export function isDeclaredName(node: Node, parent: Node): boolean {
  return (parent as { id?: Node }).id === node;
}

export function contains(node: Node, matches: (node: Node) => boolean): boolean {
  return matches(node) || childrenOf(node).some((child) => contains(child, matches));
}

export function isNamed(node: Node | null | undefined, name: string): boolean {
  return node?.type === 'Identifier' && node.name === name;
}

/** A whole number small enough that counting on from it is exact, or NaN. */
export function smallInteger(node: Node | null | undefined): number {
  const value = node?.type === 'Literal' ? node.value : undefined;
  return typeof value === 'number' && Number.isInteger(value) && value <= 2 ** 32 ? value : Number.NaN;
}

export interface Counter {
  readonly name: string;
  readonly kind: string;
  readonly start: number;
  readonly end: Node;
  readonly stride: number;
}

/** Recognises the head `(let i = 0; i < end; i++)`, with any whole numbers, `var`, `<=`, or `+=`. */
export function counterOf({ init, test, update }: ForStatement): Counter | undefined {
  if (init?.type !== 'VariableDeclaration' || test?.type !== 'BinaryExpression') return undefined;
  const [first, second] = init.declarations;
  if (second || first?.id.type !== 'Identifier') return undefined;
  const { name } = first.id;
  const { operator, left, right: end } = test;
  if (!isNamed(left, name) || (operator !== '<' && operator !== '<=')) return undefined;

  let stride = 0;
  if (update?.type === 'UpdateExpression' && update.operator === '++' && isNamed(update.argument, name)) stride = 1;
  if (update?.type === 'AssignmentExpression' && update.operator === '+=' && isNamed(update.left, name)) {
    stride = smallInteger(update.right);
  }
  const start = smallInteger(first.init);
  return stride > 0 && start >= 0 ? { name, kind: init.kind, start, end, stride } : undefined;
}
