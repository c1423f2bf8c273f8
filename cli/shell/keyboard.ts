import type { Input } from '../../tasks/shell/calls.ts';

const CTRL_C = '\x03';
/** One read is no more work than fits in a burst. */
const READ_LENGTH = 256;
/** With this much unread, a pipe is left to fill. A terminal is always read, or its Ctrl-C would not be heard. */
const MAX_UNREAD = 2 ** 20;

export interface KeyboardHooks {
  onInterrupt(): void;
  onEnd(): void;
}

/** Holds the input until the shell has a CPU to read it on. Only Ctrl-C is acted on here, outside the schedule. */
export class Keyboard {
  /** Ctrl-C has thrown the typing away, and the shell has yet to hear of it. */
  isFlushed = false;
  readonly #stream: NodeJS.ReadStream;
  readonly #interactive: boolean;
  readonly #piece: RegExp;
  #unread = '';
  #isEnded = false;
  #wakeReader: (() => void) | undefined;

  constructor(stream: NodeJS.ReadStream, interactive: boolean, hooks: KeyboardHooks) {
    this.#stream = stream;
    this.#interactive = interactive;
    const ends = interactive ? '\r\n' : '\n';
    this.#piece = new RegExp(`^[^${ends}]{0,${READ_LENGTH}}[${ends}]?`, 'u');
    const end = (): void => {
      if (this.#isEnded) return;
      this.#isEnded = true;
      this.#wakeReader?.();
      hooks.onEnd();
    };
    stream.setEncoding('utf8').on('end', end).on('error', end);
    stream.on('data', (text: string) => {
      for (const [index, part] of text.split(CTRL_C).entries()) {
        if (index > 0) hooks.onInterrupt();
        if (!interactive || this.#unread.length < MAX_UNREAD) this.#unread += part;
      }
      if (!interactive && this.#unread.length >= MAX_UNREAD) stream.pause();
      this.#wakeReader?.();
    });
    this.takeOver();
  }

  get hasUnread(): boolean {
    return this.#unread.trim() !== '';
  }

  /** Stops the terminal's own echo and editing. Whoever had it while this program was stopped may have undone that. */
  takeOver(): void {
    if (this.#interactive) this.#stream.setRawMode(false).setRawMode(true);
  }

  read(): Input {
    if (this.isFlushed) {
      this.isFlushed = false;
      return { type: 'interrupt' };
    }
    const text = this.#piece.exec(this.#unread)?.[0];
    if (!text) return { type: this.#isEnded ? 'end' : 'none' };
    this.#unread = this.#unread.slice(text.length);
    if (this.#unread.length < MAX_UNREAD) this.#stream.resume();
    return { type: 'text', text };
  }

  untilReadable(): Promise<void> {
    return new Promise((resolve) => {
      if (this.isFlushed || this.#isEnded || this.#unread) resolve();
      else this.#wakeReader = resolve;
    });
  }

  /** Throws away what was typed ahead. A script's lines were not typed in answer to anything, and are kept. */
  flush(): void {
    if (!this.#interactive) return;
    this.#unread = '';
    this.isFlushed = true;
    this.#wakeReader?.();
  }

  close(): void {
    this.#isEnded = true;
    if (this.#interactive) this.#stream.setRawMode(false);
    this.#stream.destroy();
  }
}
