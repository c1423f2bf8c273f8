// The serving end of protocol.ts.
import { parentPort } from 'node:worker_threads';
import { announceChange, announceExit, type HostMessage, type Reply, type Request } from './protocol.ts';

export type AsyncService<Service> = {
  [Method in keyof Service]: Service[Method] extends (...args: infer Args) => infer Value
    ? (...args: Args) => Promise<Value>
    : never;
};

export interface Lifetime {
  /** How long the thread waits for another request before it ends. */
  idleMs(): number;
  beforeExit?(): Promise<void>;
}

/** Answers requests on every port that this thread is given. A worker whose request meets the thread's end asks again. */
export function serve<Service>(service: AsyncService<Service>, lifetime: Lifetime): void {
  const answering = new Set<Promise<void>>();
  let isEnding = false;
  let idle: NodeJS.Timeout | undefined;

  async function end(): Promise<void> {
    isEnding = true;
    await Promise.all(answering);
    await lifetime.beforeExit?.();
    process.exit();
  }

  function awaitIdle(): void {
    clearTimeout(idle);
    idle = setTimeout(() => answering.size === 0 && end(), lifetime.idleMs());
  }

  async function replyTo([method, ...args]: Request): Promise<Reply> {
    try {
      return { value: await Reflect.apply(service[method as keyof Service], service, args) };
    } catch (error) {
      return { error: error as Error, properties: { ...(error as Error) } };
    }
  }

  parentPort?.on('message', (message: HostMessage) => {
    if (message === 'close') return void end();
    const { port, words, exitsAs } = message;
    if (exitsAs) process.once('exit', () => announceExit(words, exitsAs));
    awaitIdle();
    port.on('message', (requests: Request[]) => {
      if (isEnding) return;
      const answer = Promise.all(requests.map(replyTo)).then((replies) => {
        port.postMessage(replies);
        announceChange(words);
        answering.delete(answer);
        awaitIdle();
      });
      answering.add(answer);
    });
  });
}
