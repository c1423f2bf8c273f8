import { setTimeout } from 'node:timers/promises';

const word = new Int32Array(new SharedArrayBuffer(4));

export default function wait({ ms, sleeps }: { ms: number; sleeps: boolean }): Promise<string> | string {
  return sleeps ? Atomics.wait(word, 0, 0, ms) : setTimeout(ms, 'timed-out');
}
