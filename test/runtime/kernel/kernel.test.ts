import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bootKernel } from '../../../runtime/boot.ts';
import { Kernel } from '../../../runtime/kernel/kernel.ts';
import { Fcfs } from '../../../runtime/policies/fcfs.ts';
import { resolveSettings } from '../../../runtime/settings.ts';
import { EVERY_POLICY, seeded, someOptions } from '../simulator/helpers.ts';

/** Drives a kernel as a live driver might, in any order, and keeps its own accounts from the events alone. */
class Driver {
  now = 0;
  lent = 0;
  switches = 0;
  idle = 0;
  processes = [];
  detached = new Set();
  spent = new Map();
  lastOnCpu = new Map();
  states = new Map();

  constructor(options) {
    this.kernel = bootKernel(resolveSettings(options), 1, (type, process, _now, cpu) => {
      if (process.pid > 0) this.states.set(process, process.state);
      if (type !== 'dispatch') return;
      if ((this.lastOnCpu.get(cpu) ?? process) !== process) this.switches++;
      this.lastOnCpu.set(cpu, process);
      this.detached.delete(process);
    });
  }

  holders() {
    return this.processes.filter((process) => process.state === 'running' && !this.detached.has(process));
  }

  actions = {
    load: (n) => {
      const pid = this.processes.length + 1;
      const process = this.kernel.load({ pid, name: `P${pid}`, priority: n % 3, tickets: 1 + (n % 5) });
      if (n % 2) this.kernel.declareBurst(process, 1 + (n % 7));
      this.processes.push(process);
      this.spent.set(process, { ready: 0, running: 0, blocked: 0, paused: 0 });
    },
    arrive: (n) => this.on(n, 'arrive', ({ state }) => state === 'new'),
    spawn: (n) => {
      this.actions.load(n);
      this.kernel.arrive(this.processes.at(-1), this.now);
    },
    block: (n) => this.on(n, 'block', ({ state }) => state === 'running'),
    wake: (n) => this.on(n, 'wake', ({ state, pausedFrom }) => state === 'blocked' || pausedFrom === 'blocked'),
    preempt: (n) => this.on(n, 'preempt', ({ state }) => state === 'running'),
    interrupt: (n) => this.on(n, 'interrupt', ({ state }) => state === 'running'),
    detach: (n) => this.detached.add(this.on(n, 'detach', ({ state }) => state === 'running')),
    pause: (n) => this.on(n, 'pause', () => true),
    resume: (n) => this.on(n, 'resume', ({ pausedFrom }) => pausedFrom || n % 4 === 0),
    exit: (n) => this.on(n, 'exit', () => true),
    refund: (n) => {
      for (const process of this.holders()) this.kernel.refund(process, n % 3);
    },
    boost: () => this.kernel.policy.boost && this.kernel.boost(this.now),
    lend: () => {
      const free = this.kernel.cpus.count - this.holders().length - this.lent;
      assert.equal(this.kernel.cpus.reserve(), free > 0);
      if (free > 0) this.lent++;
    },
    takeBack: () => {
      if (this.lent === 0) return assert.throws(() => this.kernel.cpus.release());
      this.lent--;
      this.kernel.cpus.release();
    },
    dequeueStranger: () => {
      const before = this.kernel.policy.waiting(this.now);
      for (const process of this.processes) if (process.state !== 'ready') this.kernel.policy.remove(process);
      assert.deepEqual(pids(this.kernel.policy.waiting(this.now)), pids(before));
    },
    pass: (n) => {
      this.dispatch();
      const time = 1 + (n % 4);
      for (const [process, state] of this.states) if (state !== 'zombie') this.spent.get(process)[state] += time;
      this.idle += time * (this.kernel.cpus.count - this.holders().length);
      this.now += time;
    },
  };

  on(n, method, fits) {
    const candidates = this.processes.filter(fits);
    const process = candidates[n % candidates.length];
    if (process) this.kernel[method](process, this.now);
    return process;
  }

  dispatch() {
    const { kernel, now } = this;
    for (;;) {
      const homes = new Map(
        [...this.lastOnCpu].map(([cpu, process]) => [process, cpu]).filter(([p, cpu]) => p.cpu === cpu),
      );
      kernel.dispatch(now);
      for (const process of this.holders()) {
        if (homes.has(process))
          assert.equal(process.cpu, homes.get(process), 'it gets back a CPU that ran nobody else');
      }
      const victim = kernel.victim(now);
      if (!victim) break;
      kernel.preempt(victim, now);
    }
    const busy = this.holders().length + this.lent;
    assert.ok(kernel.readyCount === 0 || busy === kernel.cpus.count, 'no CPU idles while a process is ready');
  }

  check() {
    const { cpus, policy, readyCount } = this.kernel;
    const ready = this.processes.filter(({ state }) => state === 'ready');
    assert.deepEqual(pids(policy.waiting(this.now)).sort(), pids(ready).sort(), 'each ready process is queued once');
    assert.equal(readyCount, ready.length);
    const holders = this.holders();
    const seated = Array.from({ length: cpus.count }, (_, cpu) => cpus.holder(cpu)).filter((p) => p !== cpus.idle);
    assert.deepEqual(pids(seated).sort(), pids(holders).sort());
    assert.deepEqual(pids(cpus.running).sort(), pids(holders).sort());
    for (const process of holders) assert.equal(cpus.holder(process.cpu), process);
    assert.ok(holders.length + this.lent <= cpus.count);
    assert.equal(cpus.contextSwitches, this.switches);
  }

  finish() {
    assert.equal(this.kernel.cpus.idleTime(this.now), this.idle);
    for (const process of this.processes) {
      this.kernel.exit(process, this.now);
      this.kernel.unload(process);
      const { waitTime: ready, cpuTime: running, blockedTime: blocked, pausedTime: paused } = process;
      assert.deepEqual({ ready, running, blocked, paused }, this.spent.get(process));
      if (process.arrivedAt >= 0) assert.equal(ready + running + blocked + paused, process.since - process.arrivedAt);
    }
    assert.equal(this.kernel.table.size + this.kernel.readyCount, 0);
  }
}

const pids = (processes) => processes.map(({ pid }) => pid);
const ACTIONS = [...Object.keys(new Driver({}).actions), ...Array(8).fill('pass'), 'spawn', 'spawn', 'wake', 'resume'];
const steps = fc.array(fc.tuple(fc.constantFrom(...ACTIONS), fc.nat(100)), { maxLength: 120, size: 'max' });

it.each(EVERY_POLICY)('under %s, any order of calls keeps the queues, the CPUs and the accounts right', (_, policy) => {
  const holds = (options, script) => {
    const driver = new Driver(options);
    for (const [action, n] of script) {
      driver.actions[action](n);
      driver.check();
    }
    driver.finish();
  };
  fc.assert(fc.property(someOptions(policy), steps, holds), seeded(150));
});

describe('a kernel', () => {
  const start = (options, count) => {
    const driver = new Driver(options);
    for (let n = 0; n < count; n++) driver.actions.spawn(0);
    driver.dispatch();
    return [driver.kernel, ...driver.processes];
  };

  it("gives a detached process's CPU to another, which keeps it when the first one ends", () => {
    const [kernel, stuck, other] = start({ policy: 'fcfs' }, 2);
    kernel.detach(stuck, 5);
    kernel.dispatch(5);
    kernel.exit(stuck, 9);
    expect(kernel.cpus.holder(0)).toBe(other);
    expect(stuck.cpuTime).toBe(9);
  });

  it('boosts again a process that one boost could not stop', () => {
    const [kernel, process] = start({ policy: 'mlfq', boost: 4, afterIo: 'keep' }, 1);
    kernel.boost(4);
    kernel.block(process, 7);
    expect(process.quantumLeft).toBe(7);
    kernel.boost(8);
    kernel.wake(process, 9);
    kernel.dispatch(9);
    expect(process.quantumLeft).toBe(10);
  });

  it('guesses an undeclared burst from an average of the past ones, and doubles a guess that is outlived', () => {
    const [kernel, process] = start({ policy: 'sjf', quantum: 10 }, 1);
    kernel.block(process, 2);
    expect(process.burstLeft).toBe(6);
    kernel.wake(process, 3);
    kernel.dispatch(3);
    kernel.charge(process, 10);
    expect(process.burstLeft).toBe(5);
  });

  it('rejects a pick that is not ready, and names the policy', () => {
    const policy = new Fcfs();
    const kernel = new Kernel(policy, { policyName: 'broken', cpus: 1, firstBurstGuess: 1 }, () => {});
    const [ready, unborn] = [1, 2].map((pid) => kernel.load({ pid, name: `P${pid}` }));
    kernel.arrive(ready, 0);
    policy.pick = () => unborn;
    expect(() => kernel.dispatch(0)).toThrow('policy "broken" picked P2, which is new');
  });
});
