import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Protocol, STOP } from '../../../../runtime/live/protocol.ts';
import { roundMs } from '../../../../runtime/time.ts';
import { withReleases } from '../../../../workloads/releases.ts';
import { parseWorkload } from '../../../../workloads/schema.ts';
import { simulate } from '../../../../workloads/simulate.ts';
import { runVirtually, setUpVirtually } from './virtual.ts';

const run = (processes, options, threads) =>
  runVirtually(withReleases(parseWorkload({ processes }), options).processes, options, threads);

function workloads(scale) {
  const ticks = (max) => fc.integer({ min: 1, max: max * scale });
  const later = fc.array(fc.tuple(ticks(12), ticks(25)), { maxLength: 3 });
  const bursts = fc.tuple(ticks(25), later).map((all) => all.flat(2));
  return fc
    .array(
      fc.record({
        arrival: fc.nat(30 * scale),
        bursts,
        priority: fc.nat(3),
        tickets: ticks(5),
        nice: fc.constantFrom(0, 0, -5, 3, 19),
        queue: fc.constantFrom(1, 2),
        deadline: ticks(60),
      }),
      { minLength: 1 },
    )
    .map((processes) => processes.map((process, index) => ({ name: `p${index}`, ...process })));
}

function expectExact(arbitrary, options, threads) {
  const property = fc.property(arbitrary, (processes) => {
    const { entries, summary } = run(processes, options, threads);
    expect(entries.map((entry) => [entry.waitTime / 1000, roundMs(entry.waitMs), entry.since / 1000])).toEqual(
      simulate({ processes }, options).processes.map((row) => [row.waitTicks, row.waitTicks, row.finishTick]),
    );
    expect(summary.lateTicks).toBe(0);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
}

describe('with threads that take no time to start or stop, the dispatcher', () => {
  test.each([
    { policy: 'fcfs' },
    { policy: 'rr', quantum: 4 },
    { policy: 'rr', quantum: 4, afterIo: 'keep' },
    { policy: 'mlfq', quantum: 4 },
    { policy: 'mlfq', quantum: 4, exactQuantum: 'stay', preempted: 'tail' },
    { policy: 'mlfq', levels: [2, 4, 8], allotment: [2, 1, 1] },
    { policy: 'mlfq', quantum: 4, boost: 20 },
    { policy: 'sjf' },
    { policy: 'srtf' },
    { policy: 'hrrn' },
    { policy: 'priority', preemptive: true },
    { policy: 'priority', priorityOrder: 'high', roundRobin: true, quantum: 4, preemptive: true },
    { policy: 'priority', aging: 3 },
    { policy: 'priority', aging: 3, preemptive: true },
    { policy: 'priority', aging: 5, preemptive: true, roundRobin: true, quantum: 4 },
    { policy: 'mlq', quantum: 4 },
    { policy: 'mlq', levels: [2, 4], levelPreempts: false },
    { policy: 'mlfq', levels: [1, 2, 4, 8], demoteAlone: false, levelPreempts: false },
    { policy: 'rr', quantum: 4, ioFirst: true },
    { policy: 'mlfq', quantum: 4, ioFirst: true },
    { policy: 'ljf' },
    { policy: 'lrtf' },
    { policy: 'edf' },
    { policy: 'stride', quantum: 4 },
    { policy: 'lottery', quantum: 4, seed: 7 },
  ])("gives the simulator's schedule, ties and all, under %j", (options) => expectExact(workloads(1), options));

  test.each(['rm', 'edf'])("gives the simulator's schedule of periodic processes under %s", (policy) => {
    const periodic = workloads(1).map((all) =>
      all.slice(0, 3).map((one) => ({ ...one, period: 20 + 10 * one.priority })),
    );
    expectExact(periodic, { policy, until: 80 });
  });

  // Real threads on two CPUs never stop at one instant, so the dispatcher has no rule for it. Large times avoid ties.
  test.each(['fcfs', 'rr', 'mlfq', 'srtf'])("gives the simulator's schedule on several CPUs under %s", (policy) =>
    expectExact(fc.noBias(workloads(100_000)), { policy, quantum: 400_009, cpus: 3 }),
  );

  test.each([
    { policy: 'rr' },
    { policy: 'rr', afterIo: 'keep' },
    { policy: 'mlfq' },
    { policy: 'mlfq', preempted: 'tail' },
    { policy: 'mlfq', boost: 2_000_003 },
    { policy: 'rr', ioFirst: true },
    { policy: 'mlq' },
    { policy: 'mlq', cpus: 3 },
    { policy: 'mlfq', levels: [200_003, 400_009, 800_011], demoteAlone: false, levelPreempts: false },
    { policy: 'mlfq', levels: [200_003, 400_009, 800_011], demoteAlone: false, levelPreempts: false, cpus: 3 },
    { policy: 'priority', preemptive: true, aging: 300_007, cpus: 2 },
    { policy: 'cfs', schedLatency: 1_200_007, minGranularity: 200_003 },
    { policy: 'cfs', schedLatency: 1_200_007, minGranularity: 200_003, cpus: 3 },
    { policy: 'eevdf' },
    { policy: 'eevdf', cpus: 3 },
    { policy: 'rr', cpus: 3 },
    { policy: 'mlfq', cpus: 3 },
    { policy: 'mlfq', cpus: 3, levels: [200_003, 400_009, 800_011] },
  ])("gives the simulator's schedule when threads hand over directly, under %j", (options) =>
    expectExact(fc.noBias(workloads(100_000)), { quantum: 400_009, ...options }, { declares: false }),
  );

  test('takes one turn for each hand-over, whether or not the bursts are declared', () => {
    const hogs = ['a', 'b'].map((name) => ({ name, bursts: [50.5] }));
    const turns = (declares) => run(hogs, { policy: 'rr', quantum: 1 }, { declares }).turns;
    expect([turns(false), turns(true)]).toEqual([104, 104]);
  });

  test('stops the lowest in rank', () => {
    const processes = [0, 27, 30].map((arrival) => ({ name: `p${arrival}`, arrival, bursts: [arrival < 30 ? 50 : 1] }));
    const options = { policy: 'mlfq', cpus: 2, levels: [2, 20, 'fcfs'] };
    const { entries } = run(processes, options, { declares: false });
    expect(entries.map((entry) => entry.preemptions)).toEqual([1, 0, 0]);
  });

  test('lets no expiry overtake an arrival at its tick, when a ping comes just before it', () => {
    const processes = [0, 2].map((arrival) => ({ name: `p${arrival}`, arrival, bursts: [3] }));
    const { entries } = run(processes, { policy: 'rr', quantum: 2, tickMs: 1000 }, { graceMs: 4 * 1999.75 });
    expect(entries[1].firstRanAt).toBeLessThan(2010);
  });

  test.each([
    ['keeps the CPU of a holder that sleeps as briefly as in a garbage collection', 60, false],
    ['lends the CPU of a holder that stays asleep', 500, true],
  ])('%s', (_, wakesAt, lends) => {
    const sleeper = { name: 'sleeper', arrival: 0, bursts: [600], sleep: [20, wakesAt] };
    const processes = [sleeper, { name: 'next', arrival: 0, bursts: [5] }];
    const { entries } = runVirtually(processes, { policy: 'fcfs' }, { declares: false, onStuck: 'lend' });
    expect(entries[1].since < entries[0].since).toBe(lends);
  });

  test.each(['lend', 'detach'])('under onStuck: %s, asks a holder to stop before another has its CPU', (onStuck) => {
    const { grant } = Protocol.prototype;
    const asked = [];
    const spy = vi.spyOn(Protocol.prototype, 'grant').mockImplementation(function (slot) {
      if (slot === 1) asked.push(this.requests(0) & STOP);
      grant.call(this, slot);
    });
    onTestFinished(() => spy.mockRestore());
    const sleeper = { name: 'sleeper', arrival: 0, bursts: [600], sleep: [20, 500] };
    const processes = [sleeper, { name: 'next', arrival: 0, bursts: [5] }];
    runVirtually(processes, { policy: 'fcfs' }, { declares: false, onStuck, graceMs: 100 });
    expect(asked).toEqual([STOP]);
  });

  test.each(['cfs', 'eevdf'])(
    'under %s, charges a holder nothing for the time that it slept without a CPU',
    (policy) => {
      const processes = [
        { name: 'sleeper', arrival: 0, bursts: [1100], sleep: [1, 1000] },
        ...['a', 'b', 'c'].map((name) => ({ name, arrival: 0, bursts: [5000] })),
      ];
      const [sleeper] = runVirtually(processes, { policy }, { declares: false, onStuck: 'lend' }).entries;
      expect(sleeper.waitTime / 1000).toBeGreaterThan(200);
      expect(sleeper.waitTime / 1000).toBeLessThan(400);
    },
  );

  test('gives a lent CPU back to its holder, and offers it to no equal', () => {
    const native = { name: 'native', arrival: 0, bursts: [20], priority: 1, sleep: [1, 19] };
    const equal = { name: 'equal', arrival: 1, bursts: [5], priority: 1 };
    const urgent = { name: 'urgent', arrival: 2, bursts: [3], priority: 0 };
    const options = { policy: 'priority', preemptive: true };
    const { entries } = runVirtually([native, equal, urgent], options, { declares: false, onStuck: 'lend' });
    expect(entries.map(({ firstRanAt }) => firstRanAt / 1000)).toEqual([0, 20, 3]);
  });

  test('lets a holder that stops late keep its place, once the process that outranked it has another CPU', () => {
    const quick = { name: 'quick', arrival: 0, bursts: [30], queue: 2 };
    const late = { name: 'late', arrival: 1, bursts: [30], queue: 2, sleep: [2, 20] };
    const urgent = { name: 'urgent', arrival: 3, bursts: [40], queue: 1 };
    const options = { policy: 'mlq', levels: [100, 100], cpus: 2 };
    // The watchdog's ping brings a turn at the moment at which the sleep ends.
    const { entries } = runVirtually([quick, late, urgent], options, { declares: false, graceMs: 4 * 20 });
    expect(entries.map(({ preemptions }) => preemptions)).toEqual([1, 0, 0]);
  });

  test('asks a holder itself if the successor is slow to, and the CPU is still passed straight on', () => {
    const processes = ['first', 'second'].map((name) => ({ name, arrival: 0, bursts: [50] }));
    const options = { policy: 'rr', quantum: 10 };
    const { dispatcher, protocol, threads, clock } = setUpVirtually(processes, options, { hasSpareCore: true });
    const timesMs = [];
    // These threads never ask for a CPU, as if the successor could not get a core.
    while (!(protocol.requests(0) & STOP)) {
      timesMs.push(clock.nowMs);
      const deadlineMs = dispatcher.turn();
      if (!protocol.requests(0)) threads[0].step(clock.nowMs);
      if (!protocol.requests(0)) clock.nowMs = deadlineMs;
    }
    expect(timesMs.slice(1).map((ms) => ms - timesMs[1])).toEqual([0, 10, 11]);
    threads[0].step(clock.nowMs);
    expect([protocol.isGranted(0), protocol.isGranted(1)]).toEqual([false, true]);
  });

  test('sleeps to the next deadline, and not to each tick', () => {
    // Its admission, its arrival and its exit.
    expect(run([{ name: 'long', bursts: [50] }], { policy: 'fcfs' }).turns).toBe(3);
  });

  test('does not interrupt a process that has no rival', () => {
    const { entries, summary } = run([{ name: 'alone', bursts: [50] }], { policy: 'mlfq', quantum: 4 });
    expect(summary.latency.preemption.count).toBe(0);
    expect(entries[0]).toMatchObject({ level: 1, preemptions: 0 });
  });
});
