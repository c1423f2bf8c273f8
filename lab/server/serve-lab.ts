import { InputError, showValue } from '../../runtime/errors.ts';
import type { Session } from '../protocol.ts';
import { replyJson, startServer } from './server.ts';
import { Watch, type Watchable } from './watch.ts';

export type { Watchable };

export interface LabOptions {
  /** Default: any free one. */
  port?: number | undefined;
}

export interface Lab {
  /** The address to open. It holds the token, so whoever has it can watch. */
  url: string;
  /** Stops the server, and leaves the pool as it is. */
  close(): Promise<void>;
}

/** Serves a read-only view of a running `Pool` or `Scheduler` on loopback. It costs nothing while no page is open. */
export async function serveLab(pool: Watchable, { port }: LabOptions = {}): Promise<Lab> {
  if (typeof pool?.stats !== 'function' || typeof pool.events$?.subscribe !== 'function') {
    throw new InputError(`serveLab needs a Pool or a Scheduler, not ${showValue(pool)}`);
  }
  const watch = new Watch(pool);
  const { url, close } = await startServer(
    {
      'GET /session': (_, response) => replyJson(response, { mode: 'watch' } satisfies Session),
      'GET /watch': (_, response) => watch.add(response),
    },
    port,
  );
  return {
    url,
    close() {
      watch.stop();
      return close();
    },
  };
}
