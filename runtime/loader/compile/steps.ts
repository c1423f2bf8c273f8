// Bounds the work of a piece of code from its text, in steps: one for each node of syntax that is evaluated.
import type { CallExpression, Node } from 'oxc-parser';
import { assigns, type Names } from './names.ts';
import { type AnyFunction, childrenOf, counterOf, isFunction, isNamed, smallInteger } from './syntax.ts';

/** The most that may run between checkpoints: microseconds of optimised code, under a millisecond when interpreted. */
export const MAX_STEPS = 30_000;

/** Where these are built in they take constant time, and where they are not they have checkpoints of their own. */
const QUICK_METHODS = new Set(['charAt', 'charCodeAt', 'codePointAt']);

const UNBOUNDED = new Set([
  'ClassDeclaration',
  'ClassExpression',
  'NewExpression',
  'TaggedTemplateExpression',
  'ImportExpression',
  'WithStatement',
  'SpreadElement',
  'RestElement',
  'AwaitExpression',
  'YieldExpression',
  'ForInStatement',
  'ForOfStatement',
  'WhileStatement',
  'DoWhileStatement',
]);

export class StepCounter {
  readonly #names: Names;
  readonly #privateByName: Map<string, AnyFunction>;
  readonly #private: Set<Node>;
  readonly #callSteps = new Map<Node, number>();

  constructor(names: Names) {
    this.#names = names;
    this.#privateByName = names.privateFunctions();
    this.#private = new Set(this.#privateByName.values());
  }

  /** Infinity, unless the code is brief. */
  steps(node: Node): number {
    // One operation on BigInts can take any time.
    return this.#names.mayUseBigInt(node) ? Infinity : this.#steps(node, []);
  }

  /**
   * A function that others can get hold of needs a checkpoint however brief it is, because a built-in such as `sort` may
   * be its loop. A class's constructor cannot be a callback, and `new` never counts as brief.
   */
  needsCheckpoint(fn: AnyFunction, parent: Node | undefined): boolean {
    const isConstructor = parent?.type === 'MethodDefinition' && parent.kind === 'constructor';
    return (isConstructor ? this.#stepsWithin(fn) : this.#stepsOfCall(fn)) === Infinity;
  }

  #stepsWithin({ params, body }: AnyFunction): number {
    return params.reduce((sum, parameter) => sum + this.steps(parameter), body ? this.steps(body) : 0);
  }

  #stepsOfCall(callee: AnyFunction | undefined): number {
    if (!callee || !this.#private.has(callee)) return Infinity;
    if (!this.#callSteps.has(callee)) {
      // This is what a recursive call finds.
      this.#callSteps.set(callee, Infinity);
      this.#callSteps.set(callee, this.#stepsWithin(callee));
    }
    return this.#callSteps.get(callee) as number;
  }

  #stepsInCallee({ callee }: CallExpression): number {
    if (callee.type === 'Identifier') return this.#stepsOfCall(this.#privateByName.get(callee.name));
    if (callee.type !== 'MemberExpression' || callee.computed) return Infinity;
    return isNamed(callee.object, 'Math') || QUICK_METHODS.has(callee.property.name) ? 0 : Infinity;
  }

  /** `counters` belong to the enclosing loops, whose bounds hold only as long as nothing else assigns to them. */
  #steps(node: Node, counters: readonly string[]): number {
    if (node.type === 'Identifier' || node.type === 'Literal') return 1;
    if (isFunction(node) || UNBOUNDED.has(node.type) || assigns(node, counters)) return Infinity;

    let total = 1;
    if (node.type === 'ForStatement') {
      const counter = counterOf(node);
      if (!counter || counters.includes(counter.name)) return Infinity;
      const turns = Math.max(0, smallInteger(counter.end) - counter.start) / counter.stride + 1;
      total += turns * this.#steps(node.body, [...counters, counter.name]);
    } else {
      // A function may be able to reach a counter that was declared with `var`.
      if (node.type === 'CallExpression') {
        total += counters.length > 0 && node.callee.type === 'Identifier' ? Infinity : this.#stepsInCallee(node);
      }
      for (const child of childrenOf(node)) if (total <= MAX_STEPS) total += this.#steps(child, counters);
    }
    return total <= MAX_STEPS ? total : Infinity;
  }
}
