// Everything that the compiler adds to a module is a pure insertion, within one line, between two comments. A thread
// can therefore recover the original text and columns from the compiled code alone.

/** The globals that compiled code refers to. */
export const WORD = '__tickslice_word';
export const STOP = '__tickslice_stop';
export const HELPERS = '__tickslice_helpers';

/** A local name for the object that holds those globals, where a plain name would not find them. */
export const GLOBALS = '__tickslice_globals';

/**
 * A plain load is a fraction of the cost of Atomics.load, and V8 never moves a typed array's load out of a loop. STOP is
 * a getter, because V8 throws a function's optimised code away when it first reaches a call that it has not seen made.
 */
export function checkpoint(prefix: string): string {
  return `${prefix}${WORD}[0]!==0&&${prefix}${STOP}`;
}

export interface Insertion {
  readonly at: number;
  readonly text: string;
  /** It ends what an earlier insertion began. */
  readonly closes?: boolean;
}

/** The text of an arrow function can end inside an insertion, at the brace that was put after its value. */
export const INSERTION = / \/\*<tickslice\*\/(?:\}(?!\/\*tickslice>)|.*?\/\*tickslice>\*\/)/g;

/** The leading space keeps a preceding division sign from opening a line comment. */
function mark(text: string): string {
  return ` /*<tickslice*/${text}/*tickslice>*/`;
}

/** `insertions` list outer code before inner code. At one place, the inner closes first and the outer opens first. */
export function insert(code: string, insertions: readonly Insertion[]): string {
  const ordered = [
    ...insertions.filter(({ closes }) => closes).reverse(),
    ...insertions.filter(({ closes }) => !closes),
  ];
  const parts: string[] = [];
  let copied = 0;
  for (const { at, text } of ordered.sort((a, b) => a.at - b.at)) {
    parts.push(code.slice(copied, at), mark(text));
    copied = at;
  }
  parts.push(code.slice(copied));
  return parts.join('');
}

export function unmark(code: string): string {
  return code.replace(INSERTION, '');
}

/** For an error's text. V8 leaves out the middle of a long function that it quotes, and may cut an insertion short. */
export function unmarkMessage(message: string): string {
  return unmark(message).replace(/(?: \/\*<t.*)?(\.{3}<omitted>\.{3})(?:\/\})?/g, '$1');
}

/** Columns count from 0. One that lies inside an insertion maps to the place where it was inserted. */
export function unmarkColumn(line: string, column: number): number {
  let inserted = 0;
  for (const { index, 0: text } of line.matchAll(INSERTION)) {
    if (index >= column) break;
    inserted += Math.min(text.length, column - index);
  }
  return column - inserted;
}
