import { expect, test, vi } from 'vitest';
import { Board, Own } from '../../../bench/stress/board.ts';
import { checkPoolOverlap } from '../../../bench/stress/checks/sightings.ts';
import { clockMs } from '../../../runtime/clock.ts';
import { builtFile } from '../../../runtime/loader/files.ts';
import { Pool } from '../../../runtime/pool/pool.ts';

const SCRIPT = {
  ...{ start: 1, steps: 1, blocks: [], blockEvery: 1, hasSlowSteps: false, stuckMs: 0, computes: true },
  ...{ ending: 'return', cleanUp: { steps: 0 }, children: [] },
};

test('a task that has lent its CPU is no overlap, though its thread is ended inside that step', async () => {
  const board = new Board();
  const pool = new Pool({ filename: builtFile('bench/stress/threads/task.js'), cpus: 1, minThreads: 2 });
  const run = (id, changes) => pool.run({ id, script: { ...SCRIPT, ...changes }, board: board.buffer });
  await Promise.all([run(0), run(1)]);
  const lender = run(2, { stuckMs: 4000 }).catch((error) => error.code);
  await vi.waitUntil(() => Atomics.load(board.own(2), Own.steps) > 0, { timeout: 20_000 });
  for (let id = 3; !board.sightings().some(({ runners }) => runners > 1) && id < 1000; id++) await run(id);
  const destroyedAtMs = clockMs();
  await pool.destroy();

  expect(await lender).toBe('ERR_TICKSLICE_KILLED');
  expect(board.sightings().map(({ runners }) => runners)).toContain(2);
  expect([...checkPoolOverlap(board, 1, destroyedAtMs)]).toEqual([]);
});
