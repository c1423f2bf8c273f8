// A call in a tight loop, even one that is seldom made, makes V8 spill registers and check every array again on each
// turn. So a loop whose turns are brief runs in batches, inside a second loop that holds the checkpoint.
import type { ForStatement, Node, WhileStatement } from 'oxc-parser';
import type { Insertion } from '../markers.ts';
import { assigns, type Names } from './names.ts';
import { MAX_STEPS, type StepCounter } from './steps.ts';
import { childrenOf, contains, counterOf, isFunction } from './syntax.ts';
import type { Site } from './walk.ts';

/** Batched loops never nest, so these names never clash. */
const LEFT = '__tickslice_left';
const END = '__tickslice_end';

/** Bounds the harm where a step is slower than it looks, as when it compares two long strings. */
const MAX_TURNS = 1024;
const MIN_TURNS = 16;

/** Gives nothing if the loop needs a checkpoint on every turn. */
export function batch(
  { node: loop, parent, scope }: Site,
  check: string,
  names: Names,
  stepCounter: StepCounter,
): Insertion[] | undefined {
  if ((loop.type !== 'ForStatement' && loop.type !== 'WhileStatement') || !loop.test) return undefined;
  // `continue label` would go to the wrong one of the two loops.
  if (parent.type === 'LabeledStatement') return undefined;
  // A closure in the head would see that the loop's variables are no longer copied on each turn.
  const init = loop.type === 'ForStatement' ? loop.init : null;
  if (init && contains(init, (node) => isFunction(node) || node.type === 'ClassBody')) return undefined;

  const turnSteps = childrenOf(loop).reduce((sum, part) => sum + (part === init ? 0 : stepCounter.steps(part)), 0);
  const turns = Math.min(MAX_TURNS, Math.floor(MAX_STEPS / turnSteps));
  if (turns < MIN_TURNS) return undefined;
  return (
    byRange(loop, turns, check, (name) => names.isConstant(name, scope)) ?? byCountdown(loop, loop.test, turns, check)
  );
}

/**
 * For `for (let i = 0; i < n; i++)` with a constant `n`. The inner loop only has a nearer end, and is as fast as the
 * original. If `n` is no number, a batch is one turn, so that it is converted exactly as often as before.
 */
function byRange(
  loop: Node,
  turns: number,
  check: string,
  isConstant: (name: string) => boolean,
): Insertion[] | undefined {
  const counter = loop.type === 'ForStatement' ? counterOf(loop) : undefined;
  if (loop.type !== 'ForStatement' || !loop.update || counter?.kind !== 'let' || counter.stride !== 1) return undefined;
  const { name: i, end } = counter;
  const isNumber = end.type === 'Literal' && typeof end.value === 'number';
  const n = end.type === 'Identifier' && isConstant(end.name) ? end.name : isNumber && end.raw;
  if (!n || n === i) return undefined;
  if (contains(loop.body, (node) => node.type === 'BreakStatement' || assigns(node, [i, n]))) return undefined;

  // With `|0`, V8 keeps the counter an integer. No arithmetic is left to the last batch alone, where it would cost the
  // optimised code.
  const left = `${LEFT}=typeof ${n}==='number'?${n}-${i}:1`;
  const batchEnd = `${END}=${i}+((${LEFT}>${turns}?${turns}:${LEFT})|0||1)`;
  return [{ at: loop.update.start, text: `${check})for(const ${left},${batchEnd};${i}<${END};` }];
}

/**
 * For any test. The outer loop goes on only if the batch ran out, so a false test and a `break` end both. The test, the
 * body and the update are evaluated exactly as often as before.
 */
function byCountdown(loop: ForStatement | WhileStatement, test: Node, turns: number, check: string): Insertion[] {
  const outer = `${LEFT}===0;${check})`;
  const countDown = `${LEFT}=${LEFT}-1|0`;
  const isWhile = loop.type === 'WhileStatement';
  const update = isWhile ? null : loop.update;
  const innerHead = isWhile ? '' : `${outer}for(${LEFT}=${turns};`;
  return [
    { at: loop.start, text: `{let ${LEFT}=0;${isWhile ? `for(;${outer}if(${LEFT}=${turns})` : ''}` },
    { at: test.start, text: `${innerHead}${update ? LEFT : `(${countDown})`}!==0&&(` },
    { at: test.end, text: ')', closes: true },
    ...(update ? [{ at: update.start, text: `${countDown},` }] : []),
    { at: loop.end, text: '}', closes: true },
  ];
}
