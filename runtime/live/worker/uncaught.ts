import { executionAsyncId, executionAsyncResource } from 'node:async_hooks';

/** Says, inside `blame`, whether the throw came from a timer's callback. Node does not export the class of those. */
export const isInTimer = (): boolean => 'refresh' in executionAsyncResource();

/** Calls `blame` once for each error that nothing else on this thread has dealt with. */
export function onUncaught(blame: (thrown: unknown) => void): void {
  let last: { thrown: unknown } | undefined;
  // As in Node, a task that listens for these has dealt with them.
  process.on('unhandledRejection', (thrown) => {
    if (process.listenerCount('unhandledRejection') === 1) blame(thrown);
  });
  process.on('uncaughtException', (thrown) => {
    // Node 22 and 24 can report a callback's throw again, outside any callback, where its owner may be lost.
    const isRepeat = last !== undefined && Object.is(thrown, last.thrown) && executionAsyncId() === 0;
    last = isRepeat ? undefined : { thrown };
    if (!isRepeat && process.listenerCount('uncaughtException') === 1) blame(thrown);
  });
}
