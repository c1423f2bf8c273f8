import { threadId } from 'node:worker_threads';
import { describe, expect, test } from 'vitest';
import { open, SPINNER, shared, taskFolder, until } from './support.ts';

const { task } = taskFolder();
const spinner = task(SPINNER);

/** Each adds to one counter with no lock, until all of them have had many turns. */
const counter = task(
  `interface Args { cells: Int32Array; id: number; turns: number; tasks: number }
  export default function count({ cells, id, turns, tasks }: Args): number {
    let added: number = 0;
    while (cells[2] < turns || cells[3] !== (1 << tasks) - 1) {
      cells[0] = cells[0] + 1;
      added++;
      if (cells[1] !== id) { cells[1] = id; cells[2]++; cells[3] |= 1 << (id - 1); }
      if (cells[2] >= turns && cells[3] === (1 << tasks) - 1) break;
    }
    return added;
  }`,
  'counter.ts',
);

describe('on real threads', () => {
  test.each([1, 0.25])('three TypeScript loops take turns at quantum %d, and lose no update', async (quantum) => {
    const { scheduler } = open({ policy: 'rr', quantum });
    const cells = shared();
    const jobs = [1, 2, 3].map((id) => scheduler.spawn(counter, { cells, id, turns: 200, tasks: 3 }));
    const added = await Promise.all(jobs.map((job) => job.result));
    expect(cells[0]).toBe(added.reduce((sum, n) => sum + n) | 0);
    expect(jobs.reduce((sum, job) => sum + job.stats().preemptions, 0)).toBeGreaterThanOrEqual(197);
  });

  test('cpus: 2 lets two run at once, and never three', async () => {
    // No checkpoint falls between the two counts, so a thread never parks while it is counted.
    const overlap = task(`export default (cells) => {
      while (!Atomics.load(cells, 3)) {
        const inside = Atomics.add(cells, 0, 1) + 1;
        Atomics.wait(cells, 4, 0, 0.2);
        Atomics.sub(cells, 0, 1);
        if (inside === 2) Atomics.add(cells, 1, 1);
        if (inside > 2) Atomics.add(cells, 2, 1);
      }
    };`);
    const { scheduler } = open({ policy: 'rr', quantum: 1, cpus: 2 });
    const cells = shared();
    const jobs = Array.from({ length: 5 }, () => scheduler.spawn(overlap, cells));
    await until(() => jobs.every((job) => job.stats().preemptions > 20) && cells[1] > 0);
    Atomics.store(cells, 3, 1);
    await Promise.all(jobs.map((job) => job.result));
    expect(cells[2]).toBe(0);
  });

  test.each(['fcfs', 'rr', 'mlfq', 'srtf', 'stride'])(
    '%s dispatches only the ready, and idles only with none',
    async (policy) => {
      const mixed = task(`import { sleep, yieldCpu } from 'tickslice/task';
      export default async (seed) => {
        for (let round = 0; round < 8; round++) {
          for (const end = performance.now() + (seed + round) % 4; performance.now() < end; );
          if (round % 3 === 0) sleep(2); else if (round % 3 === 1) yieldCpu();
          // A timer alone is no block if it is due before the thread has left the event loop's timer phase.
          else await new Promise((resolve) => setImmediate(setTimeout, resolve, 2));
        }
      };`);
      const { scheduler, events } = open({ policy, quantum: 1, minThreads: 4 });
      await scheduler.ready;
      const jobs = [1, 2, 3, 4].map((seed) => scheduler.spawn(mixed, seed));
      await Promise.all(jobs.map((job) => job.result));

      const states = new Map();
      for (const { type, pid, state } of events) {
        if (type === 'dispatch')
          expect([states.get(pid), [...states.values()].includes('running')]).toEqual(['ready', false]);
        if (type === 'idle') expect([...states.values()]).not.toContain('ready');
        else states.set(pid, state);
      }
      expect([...states.values()]).toEqual(['zombie', 'zombie', 'zombie', 'zombie']);
      expect(events.filter(({ type }) => type === 'block').length).toBeGreaterThanOrEqual(32);
      expect(events.map(({ tick }) => tick)).toEqual(events.map(({ tick }) => tick).sort((a, b) => a - b));
      for (const row of jobs.map((job) => job.stats())) {
        expect(row.waitTicks + row.cpuTicks + row.blockedTicks).toBeCloseTo(row.turnaroundTicks, 6);
      }
    },
  );

  test('mlfq demotes a process that uses its quantum, for good, and a newcomer runs ahead of it', async () => {
    const { scheduler, events } = open({ policy: 'mlfq', quantum: 2 });
    const flags = shared();
    const hog = scheduler.spawn(spinner, flags);
    await until(() => hog.stats().level === 1);
    // The hog ends only when told to, so the newcomer can start only by preempting it. Its end is not awaited first:
    // a cold thread can use up the quantum too, and the newcomer then rightly waits behind the hog.
    const newcomer = scheduler.spawn(task('export default (n) => n + 1'), 20);
    await until(() => newcomer.stats().responseTicks !== null);
    Atomics.store(flags, 1, 1);
    expect(await Promise.all([newcomer.result, hog.result])).toEqual([21, 'done']);
    const levels = events.filter(({ pid }) => pid === hog.pid).map(({ level }) => level);
    expect(levels.join('')).toMatch(/^0+1+$/);
    expect(hog.stats().preemptions).toBeGreaterThan(0);
  });

  test.each(['fcfs', 'mlfq'])('under %s, four CommonJS tasks await their 600 ms timers together', async (policy) => {
    const waiter = task(
      `module.exports = async (cells) => {
        Atomics.add(cells, 0, 1);
        do await new Promise((resolve) => setTimeout(resolve, 600)); while (Atomics.load(cells, 0) < 4);
        return Atomics.load(cells, 0);
      };`,
      'waiter.cjs',
    );
    const { scheduler } = open({ policy });
    const cells = shared();
    const jobs = [1, 2, 3, 4].map(() => scheduler.spawn(waiter, cells));
    expect(await Promise.all(jobs.map((job) => job.result))).toEqual([4, 4, 4, 4]);
    for (const job of jobs) expect(job.stats().blockedTicks).toBeGreaterThan(0);
  });

  test('after an await of a file, a stream or fetch, a task queues again before it goes on', async () => {
    const io = task(`import { createReadStream } from 'node:fs';
      import { readFile } from 'node:fs/promises';
      import { createServer } from 'node:http';
      export default async (flags) => {
        let overlaps = 0;
        const watch = () => { const before = flags[0]; Atomics.wait(flags, 7, 0, 2); if (flags[0] !== before) overlaps++; };
        const server = createServer((_, response) => { watch(); response.end('page'); });
        await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve)); watch();
        await readFile(new URL(import.meta.url)); watch();
        for await (const _ of createReadStream(new URL(import.meta.url), { highWaterMark: 256 })) watch();
        const response = await fetch('http://127.0.0.1:' + server.address().port); watch();
        const text = await response.text(); watch();
        server.closeAllConnections(); server.close();
        return { overlaps, text };
      };`);
    const { scheduler } = open({ policy: 'priority', preemptive: true });
    const flags = shared();
    const hog = scheduler.spawn(spinner, flags, { priority: 1 });
    await until(() => flags[0] > 0);
    expect(await scheduler.run(flags, { filename: io })).toEqual({ overlaps: 0, text: 'page' });
    expect(hog.stats().preemptions).toBeGreaterThan(1);
  });

  test('a task runs on a thread of its own, and top-level code is scheduled too', async () => {
    const { scheduler } = open({ policy: 'rr', quantum: 1, workerData: shared() });
    const slow = task(`import { workerData, threadId } from 'node:worker_threads';
      Atomics.add(workerData, 0, 1);
      while (Atomics.load(workerData, 0) < 2);
      export default () => threadId;`);
    const ids = await Promise.all([scheduler.run(0, { filename: slow }), scheduler.run(0, { filename: slow })]);
    expect(new Set([...ids, threadId]).size).toBe(3);
  });

  test('real packages are preempted inside, and return what they return without a scheduler', async () => {
    const url = (name) => import.meta.resolve(name);
    const packages = task(`import { marked } from '${url('marked')}';
      import { deflateSync } from '${url('fflate')}';
      import bcrypt from '${url('bcryptjs')}';
      const text = '# Title\\n\\nSome *text* with [a link](x), and \`code\`.\\n\\n- one\\n- two\\n\\n'.repeat(1500);
      const inside = (flags, call) => { const before = flags[0]; const value = call(); return [value, flags[0] !== before]; };
      export default (flags) => [
        inside(flags, marked.parse.bind(marked, text)),
        inside(flags, deflateSync.bind(null, new TextEncoder().encode(text.repeat(20)))),
        inside(flags, bcrypt.hashSync.bind(bcrypt, 'secret', '$2b$09$abcdefghijklmnopqrstuv')),
      ];`);
    const expected = (await import(packages)).default(shared()).map(([value]) => [value, true]);
    const { scheduler } = open({ policy: 'rr', quantum: 0.5 });
    const flags = shared();
    scheduler.spawn(spinner, flags);
    await until(() => flags[0] > 0);
    expect(await scheduler.run(flags, { filename: packages })).toEqual(expected);
  });
});
