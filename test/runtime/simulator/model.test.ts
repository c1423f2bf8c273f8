import assert from 'node:assert/strict';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { EXTRA_RULES } from '../../../runtime/scheduling-options.ts';
import { EVERY_POLICY, run, seeded, someCourse, someOptions, someProcesses } from './helpers.ts';
import { model } from './model.ts';

const MODELLED = ['fcfs', 'rr', 'mlfq', 'mlq', 'sjf', 'srtf', 'ljf', 'lrtf', 'priority', 'rm', 'edf'];

/** Who holds each CPU at each tick, as the model writes it. */
function chartOf({ result, timeline }) {
  const chart = Array.from({ length: result.summary.makespanTicks }, () => Array(result.cpus).fill('-'));
  const draw = ({ pid, cpu, startTick, endTick }, mark) => {
    for (let tick = startTick; tick < endTick; tick++) chart[tick][cpu] = mark + result.processes[pid - 1].name;
  };
  for (const segment of timeline.segments) if (segment.state === 'running') draw(segment, '');
  for (const delay of timeline.delays ?? []) if (delay.cause === 'switch') draw(delay, '>');
  return chart.map((holders) => holders.join(' '));
}

it.each(MODELLED)('%s gives the schedule of a tick-by-tick model, under every rule', (policy) => {
  const holds = ({ processes, options }) => {
    const simulated = run(processes, options);
    const expected = model(processes, options);
    assert.deepEqual(chartOf(simulated), expected.chart);
    const { processes: rows, summary } = simulated.result;
    assert.deepEqual(
      rows.map((row) => [row.name, row.finishTick, row.waitTicks, row.responseTicks, row.ioWaitTicks ?? 0, row.missed]),
      expected.processes.map((p) => [
        p.name,
        p.finish,
        p.wait,
        p.response,
        p.ioWait,
        p.deadlineTick && p.finish > p.deadlineTick,
      ]),
    );
    const { idleTicks, switchTicks = 0, contextSwitches } = summary;
    assert.deepEqual({ idleTicks, switchTicks, contextSwitches }, expected.totals);
  };
  fc.assert(fc.property(someCourse(policy), holds), seeded(['mlfq', 'priority'].includes(policy) ? 400 : 100));
});

it.each(EVERY_POLICY)('under %s time is conserved, under every rule', (_, policy) => {
  const sum = (items, figure) => items.reduce((total, item) => total + figure(item), 0);
  const holds = ({ processes, options }) => {
    const { result, timeline } = run(processes, options);
    const { makespanTicks, idleTicks, switchTicks = 0, utilization, latency, wakeByKind } = result.summary;
    const busy = sum(result.processes, (row) => row.cpuTicks);
    assert.equal(busy + idleTicks + switchTicks, makespanTicks * options.cpus);
    assert.equal(utilization, busy / (makespanTicks * options.cpus));
    assert.equal(
      sum(Object.values(wakeByKind), (kind) => kind.count),
      latency.wake.count,
    );
    for (const row of result.processes) {
      const { bursts } = processes[Number.parseInt(row.name.slice(1), 10) - 1];
      assert.equal(row.turnaroundTicks, row.waitTicks + (row.ioWaitTicks ?? 0) + sum(bursts, (ticks) => ticks));
      const own = timeline.segments.filter(({ pid }) => pid === row.pid);
      const time = (state) => sum(own, (stay) => (stay.state === state ? stay.endTick - stay.startTick : 0));
      assert.deepEqual([row.waitTicks, row.cpuTicks, row.blockedTicks], ['ready', 'running', 'blocked'].map(time));
    }
  };
  fc.assert(fc.property(someCourse(policy), holds), seeded(40));
});

it.each(EVERY_POLICY)('under %s, rules that are set to their defaults change nothing', (_, policy) => {
  const holds = (processes, options) => {
    const { result } = run(processes, { ...options, ...EXTRA_RULES });
    assert.deepEqual(result, run(processes, options).result);
    expect(Object.keys(result.policy).filter((option) => option in EXTRA_RULES)).toEqual([]);
  };
  fc.assert(fc.property(someProcesses, someOptions(policy), holds), seeded(10));
});
