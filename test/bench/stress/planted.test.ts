import { fileURLToPath } from 'node:url';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { judge } from '../../../bench/stress/checks/judge.ts';
import { planProcess } from '../../../bench/stress/process-plan.ts';
import { runRound } from '../../../bench/stress/round.ts';
import { planRound } from '../../../bench/stress/round-plan.ts';
import { LiveJob } from '../../../runtime/live/host/job.ts';
import { Supervisor } from '../../../runtime/live/host/supervisor.ts';
import { Thread } from '../../../runtime/live/host/thread.ts';

const PLANTED = fileURLToPath(new URL('samples/planted.mjs', import.meta.url));
const MAX_RUNS = 25;

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

/**
 * Small rounds, until all that is expected has been found: whether one round meets a fault depends on timing.
 * `needs` picks the rounds that begin with processes that the fault can touch.
 */
async function expectCaught(expected, { needs = (_) => true, changes = {}, ...options } = {}) {
  const found = [];
  const missing = () => expected.filter((pattern) => !found.some((line) => pattern.test(line)));
  for (let round = 1, runs = 0; runs < MAX_RUNS && missing().length > 0; round++) {
    const plan = {
      ...planRound(1, round, 4),
      options: { policy: 'rr', quantum: 0.25, cpus: 1, maxThreads: 4, graceMs: 1e6, killGraceMs: 1e6 },
      hasWatchdog: false,
      isUnwatched: false,
      lengthMs: 400,
      ending: 'drain',
      disturbances: [],
      ...changes,
    };
    if ([0, 1, 2, 3].filter((index) => needs(planProcess(plan, index, false))).length < 2) continue;
    runs++;
    const findings = judge(await runRound(plan, options));
    found.push(...findings.map(({ invariant, message }) => `${invariant}: ${message}`));
  }
  expect(missing(), found.join('\n')).toEqual([]);
}

describe('a fault that is planted in the dispatcher is caught', () => {
  const IMPATIENT = { patienceMs: 1000 };
  const isSlow = ({ script }) => script.hasSlowSteps && script.steps > 2000;
  const sleeps = ({ script, kill }) => !kill && script.blocks.includes(2) && script.blocks.every(Number.isFinite);
  const isKilled = ({ kill, script }) => script.steps === Infinity && kill?.from === 'entered' && !script.blocks.length;
  const isPaused = ({ pauses, script }) =>
    script.steps > 5000 && pauses.some((p) => p.from === 'entered' && p.holdMs > 3);
  test.each([
    ['a grant before the holder has parked', 'grantsEarly', [/^overlap/], { ...IMPATIENT, needs: isSlow }],
    [
      'a successor that starts before its predecessor has parked',
      'successorStartsEarly',
      [/^overlap/],
      { ...IMPATIENT, needs: isSlow },
    ],
    ['a process that runs on after its stop is booked', 'parksOnPaper', [/^ran-while-parked/]],
    ['a dropped notify', 'dropsNotify', [/^hang: .* is (running|zombie)/], IMPATIENT],
    [
      'a blocked process that is queued',
      'queuesBlocked',
      [/^result: .*"shortSleeps":[1-9]/],
      { ...IMPATIENT, needs: sleeps },
    ],
    ['a killed process that is lost', 'losesKilled', [/^hang: .* is zombie/], { ...IMPATIENT, needs: isKilled }],
    ['a kill that never reaches its thread', 'dropsKill', [/^hang: .* is zombie/], { ...IMPATIENT, needs: isKilled }],
    ['a kill that skips finally blocks', 'skipsFinally', [/^result: .*finally block never ran/], { needs: isKilled }],
    ['a pause that is confirmed and not made', 'ignoresPause', [/^ran-while-paused/], { needs: isPaused }],
    ['a process that is passed over', 'passesOver', [/^passed-over/]],
    ['a thousandth of a tick that is lost', 'losesATick', [/^ticks/]],
    ['a process that is woken twice', 'wakesTwice', [/^state: .*"wake" while it was ready/]],
    [
      'a direct start that is never booked',
      'forgetsPermits',
      [/^(overlap|hang)/],
      { ...IMPATIENT, changes: { isUnwatched: true, processes: 2 } },
    ],
    ['a crash', 'crashes', [/^crash: Error: planted/]],
  ])('%s', async (_, fault, expected, options = {}) => {
    vi.stubEnv('PLANTED_FAULT', fault);
    await expectCaught(expected, { dispatcherPath: PLANTED, ...options });
  });
});

describe('a fault that is planted in the main thread is caught', () => {
  function meddleWith(owner, name, meddle) {
    const real = owner[name];
    vi.spyOn(owner, name).mockImplementation(function (...args) {
      meddle(this, ...args);
      return real.apply(this, args);
    });
  }

  test('a wrong value', async () => {
    meddleWith(LiveJob.prototype, 'conclude', (_, outcome) => outcome.value && outcome.value.value++);
    await expectCaught([/^result: .* should have returned/]);
  });

  test("another process's error", async () => {
    meddleWith(LiveJob.prototype, 'conclude', (_, outcome) => {
      delete outcome.value;
      outcome.thrown = new Error('not mine');
    });
    await expectCaught([/^result: .* no cause .* not mine/]);
  });

  test('a process that is settled twice', async () => {
    const { settle } = Supervisor.prototype;
    vi.spyOn(Supervisor.prototype, 'settle').mockImplementation(function (job, outcome) {
      settle.call(this, job, outcome);
      Object.defineProperty(job, 'isSettled', { value: false, configurable: true });
      settle.call(this, job, outcome);
      delete job.isSettled;
    });
    await expectCaught([/^settlement: .* settled \d times/]);
  });

  test('a thread that is left behind', async () => {
    const { end } = Thread.prototype;
    vi.spyOn(Thread.prototype, 'end').mockImplementation(function () {
      if (this.pid || this.isTainted) end.call(this);
    });
    await expectCaught([/^thread-left/], { patienceMs: 1000 });
  });
});
