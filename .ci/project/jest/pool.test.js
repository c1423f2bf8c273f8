const { Scheduler, simulate } = require('tickslice');
const Piscina = require('tickslice/piscina');
const { checkpoint } = require('tickslice/task');

test.each([Piscina, Scheduler])('%p runs a task', async (Class) => {
  const pool = new Class({ filename: require.resolve('./square.js') });
  expect(await pool.run(7, { signal: new AbortController().signal })).toBe(49);
  await expect(pool.run(-1)).rejects.toThrow('it is negative');
  expect(await pool.stats()).toMatchObject({ ok: 1, failed: 1 });
  await pool.close();
});

test("the simulator and a task's imports work on Jest's own thread", () => {
  expect(simulate({ processes: [{ bursts: [3] }, { bursts: [1] }] }, { policy: 'fcfs' }).summary.meanWaitTicks).toBe(
    1.5,
  );
  expect(checkpoint()).toBeUndefined();
});
