import { InputError, showValue } from '../../runtime/errors.ts';
import type { Path } from '../schema.ts';

/** How a file asks to be scheduled. */
export interface FileSettings {
  policy?: string;
  quantum?: number;
}

/** What a reader makes of a file: a workload as it is written, which the schema has yet to check. */
export interface Reading {
  document: unknown;
  /** How a message about the value at `path` begins. */
  place(path: Path): string;
  settings?: FileSettings;
}

/** The file that is being read, as messages and notes name it. Lines count from 1. */
export class Source {
  readonly file: string;
  readonly notes: string[];
  readonly #lineIs: 'line' | 'row';
  /** The file does not say which code page it is in, so any text outside ASCII may have been misread. */
  isEncodingGuessed = false;

  constructor(file: string, notes: string[] = [], lineIs: 'line' | 'row' = 'line') {
    this.file = file;
    this.notes = notes;
    this.#lineIs = lineIs;
  }

  /** One sheet of this file, whose notes join the file's. */
  inSheet(name: string): Source {
    return new Source(`${this.file}, sheet ${showValue(name)}`, this.notes, 'row');
  }

  say(line: number | undefined, text: string): string {
    return `${this.file}${line === undefined ? '' : `, ${this.#lineIs} ${line}`}: ${text}`;
  }

  note(line: number | undefined, text: string): void {
    this.notes.push(this.say(line, text));
  }

  refusal(line: number | undefined, cause: string): InputError {
    const isSuspect = this.isEncodingGuessed && /[^\0-\x7f]/.test(cause);
    return new InputError(this.say(line, isSuspect ? `${cause}. The file is not UTF-8: save it as UTF-8` : cause));
  }
}

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let i = 0; i < offset; i++) if (text.charCodeAt(i) === 10) line++;
  return line;
}
