import type { ServerResponse } from 'node:http';

/** Messages to one page. It holds a socket's buffer and one message at most, however slow the page is. */
export class Stream<Message> {
  readonly #response: ServerResponse;

  constructor(response: ServerResponse, onClose: () => void) {
    this.#response = response;
    response.writeHead(200, { 'content-type': 'application/x-ndjson' }).flushHeaders();
    response.once('close', onClose);
  }

  get isKeepingUp(): boolean {
    return !this.#response.writableNeedDrain && !this.#response.destroyed;
  }

  /** Drops the message if the page has fallen behind. */
  offer(message: Message): void {
    if (this.isKeepingUp) this.#response.write(`${JSON.stringify(message)}\n`);
  }

  end(...last: Message[]): void {
    this.#response.end(last.map((message) => `${JSON.stringify(message)}\n`).join(''));
  }
}
