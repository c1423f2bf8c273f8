// Instruments code that a task makes from a string. It is a bundle of its own, which the task's thread loads at the
// first need: a call to the compiler's thread would cost more than most such code runs for, and nothing that a task
// generates belongs on disk. acorn is the parser here, since it loads no addon and starts in milliseconds.
import { parse } from 'acorn';
import type { Program } from 'oxc-parser';
import { insert } from '../markers.ts';
import { type PlacementOptions, planInsertions } from './checkpoints.ts';

/** `head` and `tail` make a whole script of the code. What does not parse comes back as it is, for V8 to refuse. */
export function instrumentGenerated(head: string, code: string, tail: string, options: PlacementOptions): string {
  try {
    const program = parse(head + code + tail, {
      ecmaVersion: 'latest',
      preserveParens: true,
      allowSuperOutsideMethod: true,
      checkPrivateFields: false,
    });
    const insertions = planInsertions(program as unknown as Program, { ...options, isScript: true })
      .map((insertion) => ({ ...insertion, at: insertion.at - head.length }))
      // The head ends with a brace and a line break, and the function's own checkpoint falls between the two.
      .filter(({ at }) => at >= -1 && at <= code.length)
      .map((insertion) => ({ ...insertion, at: Math.max(0, insertion.at) }));
    return insert(code, insertions);
  } catch {
    return code;
  }
}
