import { expect, test } from 'vitest';
import { VirtualPool } from './virtual-pool.ts';

/** Returns a pool that has learned how long its tasks take, and is at rest. */
function taught(taskMs) {
  const pool = new VirtualPool();
  for (let count = 0; count < 1000; count++) {
    pool.submit([taskMs]);
    pool.pass(1);
  }
  return pool;
}

test.each([
  ['go to one thread together, if a second trip would cost more than they do', 0.01, 6],
  ['are split among the CPUs, if each part is worth its trip', 0.15, 3],
])('six tiny tasks that wait %s', (_, taskMs, together) => {
  const pool = taught(taskMs);
  pool.mayShare = true;
  for (let count = pool.idle.length + 6; count > 0; count--) pool.submit([taskMs]);
  pool.pass(5);
  expect(pool.callSizes[0]).toBe(together);
});

test('the dispatcher may spin between tasks that meet idle threads, and not while they queue', () => {
  const pool = taught(0.01);
  expect(pool.dispatcher.maySpin).toBe(true);
  for (let count = 0; count < 8; count++) pool.submit([0.01]);
  pool.pass(5);
  expect(pool.dispatcher.maySpin).toBe(false);
  pool.pass(100);
  pool.submit([0.01]);
  pool.pass(1);
  expect(pool.dispatcher.maySpin).toBe(true);
});
