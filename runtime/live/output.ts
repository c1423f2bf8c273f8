/**
 * What threads print. Node holds a worker's output back while the worker is parked, and drops it if the worker is
 * ended. So each write goes straight onto a port, with a number that orders it among all the threads' writes.
 */
import type { MessagePort } from 'node:worker_threads';
import type { Output } from './messages.ts';

const ISSUED = 0;
const PRINTED = 1;
/** Writes not yet printed. Past this a writer waits, so that an endless log cannot fill the memory. */
const MAX_BACKLOG = 20_000;

type Chunk = { chunk: string | Uint8Array; encoding: BufferEncoding };

/** Sends this thread's standard output and error to `port`. `blocking` wraps a wait for the main thread. */
export function redirectOutput(
  port: MessagePort,
  buffer: SharedArrayBuffer,
  blocking: (wait: () => void) => void,
): void {
  const counters = new Int32Array(buffer);
  const awaitRoom = (order: number): void => {
    for (let printed = Atomics.load(counters, PRINTED); ((order - printed) | 0) > MAX_BACKLOG / 2; ) {
      Atomics.wait(counters, PRINTED, printed);
      printed = Atomics.load(counters, PRINTED);
    }
  };
  for (const stream of ['stdout', 'stderr'] as const) {
    process[stream]._writev = (chunks: Chunk[], done: () => void): void => {
      let order = 0;
      for (const chunk of chunks) {
        order = Atomics.add(counters, ISSUED, 1);
        port.postMessage({ type: 'output', order, stream, data: portable(chunk) } satisfies Output);
      }
      done();
      if (((order - Atomics.load(counters, PRINTED)) | 0) > MAX_BACKLOG) blocking(() => awaitRoom(order));
    };
  }
}

/** A small Buffer is a view of a shared pool, all of which a clone would copy. */
function portable({ chunk, encoding }: Chunk): string | Uint8Array {
  if (typeof chunk !== 'string') return new Uint8Array(chunk);
  return encoding === 'utf8' ? chunk : new Uint8Array(Buffer.from(chunk, encoding));
}

/** The main thread's end: prints the writes of all the threads in the order in which they were made. */
export class Printer {
  readonly buffer = new SharedArrayBuffer(8);
  readonly #counters = new Int32Array(this.buffer);
  readonly #drainAll: () => void;
  #next = 0;
  /** Writes that came ahead of an earlier one. */
  #early: Output[] = [];
  #isDraining = false;
  #isAskedAgain = false;

  /** `drainAll` hands what is waiting on every port to `print`. */
  constructor(drainAll: () => void) {
    this.#drainAll = drainAll;
  }

  print(output: Output): void {
    if (this.#early.length === 0 && !this.#isDraining && ((output.order - this.#next) | 0) <= 0) this.#write(output);
    else if (this.#early.push(output) === 1 && !this.#isDraining) setImmediate(() => this.flush());
  }

  /** Prints every write that has been made. It waits for no number, since an ended thread may never send its last. */
  flush(): void {
    // A drain can settle a task, whose last writes may be newer than the ones that this flush is for.
    this.#isAskedAgain = this.#isDraining;
    if (this.#early.length === 0 || this.#isDraining) return;
    // The ports are drained one after another, so only the writes from before the first are sure to be complete.
    const issued = Atomics.load(this.#counters, ISSUED);
    this.#isDraining = true;
    this.#drainAll();
    this.#isDraining = false;
    const isComplete = ({ order }: Output): boolean => ((order - issued) | 0) < 0;
    const complete = this.#early.filter(isComplete).sort((a, b) => (a.order - b.order) | 0);
    this.#early = this.#early.filter((output) => !isComplete(output));
    for (const output of complete) this.#write(output);
    if (this.#isAskedAgain) this.flush();
    else if (this.#early.length > 0) setImmediate(() => this.flush());
  }

  #write({ order, stream, data }: Output): void {
    process[stream].write(data);
    if (((order - this.#next) | 0) < 0) return;
    this.#next = (order + 1) | 0;
    Atomics.store(this.#counters, PRINTED, this.#next);
    Atomics.notify(this.#counters, PRINTED);
  }
}
