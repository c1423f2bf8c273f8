// The one walk over a whole program. A large package has a million nodes, so every analysis shares it.
import type { Node, Program } from 'oxc-parser';
import { type AnyFunction, childrenOf } from './syntax.ts';

export type Identifier = Extract<Node, { type: 'Identifier' }>;

/** The program, a function, a block, or the body of a `with` statement. */
export interface Scope {
  readonly node: Node;
  readonly parent: Scope | undefined;
  /** The innermost function. */
  readonly fn: AnyFunction | undefined;
  /** The outermost function, or else the program. */
  readonly outermost: Node;
  readonly isInWith: boolean;
}

export interface Site {
  readonly node: Node;
  readonly parent: Node;
  readonly scope: Scope;
}

export interface Visitor {
  /** A variable's name, but not a property's, as in `a.name` or `{ name: 1 }`. */
  name(node: Identifier, parent: Node, scope: Scope): void;
  /** Any other node, before its children. Those that no analysis looks at are left out. */
  node(node: Node, parent: Node, scope: Scope): void;
}

export function walk(program: Program, visitor: Visitor): void {
  function enter(node: Node | null, parent: Node, scope: Scope): void {
    // The commonest kinds are spelled out, which spares a list of children for most nodes.
    switch (node?.type) {
      case 'Identifier':
        visitor.name(node, parent, scope);
        break;
      case 'MemberExpression':
        enter(node.object, node, scope);
        if (node.computed) enter(node.property, node, scope);
        break;
      case undefined:
      case 'ThisExpression':
        break;
      case 'Literal':
        if (typeof node.value === 'bigint') visitor.node(node, parent, scope);
        break;
      case 'CallExpression':
        visitor.node(node, parent, scope);
        enter(node.callee, node, scope);
        enterAll(node.arguments, node, scope);
        break;
      case 'BinaryExpression':
      case 'LogicalExpression':
        enter(node.left, node, scope);
        enter(node.right, node, scope);
        break;
      case 'ExpressionStatement':
      case 'ParenthesizedExpression':
        enter(node.expression, node, scope);
        break;
      case 'ReturnStatement':
      case 'UnaryExpression':
        enter(node.argument, node, scope);
        break;
      case 'IfStatement':
      case 'ConditionalExpression':
        enter(node.test, node, scope);
        enter(node.consequent, node, scope);
        enter(node.alternate, node, scope);
        break;
      case 'BlockStatement':
        enterAll(node.body, node, inside(node, scope));
        break;
      case 'Property':
      case 'MethodDefinition':
      case 'PropertyDefinition':
        if (node.type === 'PropertyDefinition') visitor.node(node, parent, scope);
        if (node.computed) enter(node.key, node, scope);
        enter(node.value, node, scope);
        break;
      case 'WithStatement':
        visitor.node(node, parent, scope);
        enter(node.object, node, scope);
        enter(node.body, node, inside(node, scope));
        break;
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        visitor.node(node, parent, scope);
        enterAll(childrenOf(node), node, inside(node, scope, node));
        break;
      default:
        visitor.node(node as Node, parent, scope);
        enterAll(childrenOf(node as Node), node as Node, scope);
    }
  }
  function enterAll(nodes: readonly Node[], parent: Node, scope: Scope): void {
    for (const node of nodes) enter(node, parent, scope);
  }
  enter(program, program, { node: program, parent: undefined, fn: undefined, outermost: program, isInWith: false });
}

function inside(node: Node, parent: Scope, fn = parent.fn): Scope {
  const outermost = parent.fn ? parent.outermost : (fn ?? parent.outermost);
  return { node, parent, fn, outermost, isInWith: parent.isInWith || node.type === 'WithStatement' };
}
