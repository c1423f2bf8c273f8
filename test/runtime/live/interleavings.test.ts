import { describe, expect, test } from 'vitest';
import { KILL, Protocol, STOP } from '../../../runtime/live/protocol.ts';
import { directModel } from './interleavings/direct.ts';
import { explore } from './interleavings/explore.ts';
import { model } from './interleavings/model.ts';

describe('the explorer', () => {
  function sumsOf(increment) {
    const buffer = new SharedArrayBuffer(4);
    const words = new Int32Array(buffer);
    const sums = new Set();
    const turn = (me, atomics) => {
      increment(atomics, words);
      me.done = ++me.turns === 3;
    };
    const threads = ['a', 'b'].map((name) => ({ name, state: { turns: 0 }, turn }));
    explore({ buffer, threads, check: (states) => void (states.every(({ done }) => done) && sums.add(words[0])) });
    return [...sums].sort();
  }

  test('finds every sum that two racing counters can reach, down to 2', () => {
    expect(sumsOf((atomics, words) => atomics.store(words, 0, atomics.load(words, 0) + 1))).toEqual([2, 3, 4, 5, 6]);
  });

  test('finds one sum when the counters are atomic', () => {
    expect(sumsOf((atomics, words) => atomics.add(words, 0, 1))).toEqual([6]);
  });
});

describe('no interleaving has an overlap, a lost wake-up, a lost request or a deadlock', () => {
  test.each([
    ['three quanta', { quanta: 3, blocks: [0, 0] }],
    ['two quanta, and a block or a sleep', { quanta: 2, blocks: [1, 0] }],
    ['a block or a sleep in each worker', { quanta: 0, blocks: [1, 1] }],
    ['a quantum and a ping', { quanta: 1, blocks: [0, 0], pings: 1 }],
    ['a quantum and a kill', { quanta: 1, blocks: [0, 0], kill: true }],
    ['three quanta with offers', { quanta: 3, blocks: [0, 0], offers: true }],
    ['an offer, and a block or a sleep', { quanta: 1, blocks: [1, 0], offers: true }],
    ['a lent CPU, and a block or a sleep', { quanta: 1, blocks: [1, 0], lends: true }],
    ['a lent CPU after an offer', { quanta: 2, blocks: [0, 0], lends: true, offers: true }],
    ['an offer and a ping', { quanta: 1, blocks: [0, 0], pings: 1, offers: true }],
    ['an offer and a kill', { quanta: 1, blocks: [0, 0], kill: true, offers: true }],
  ])('%s', (_, scenario) => {
    const { fault, trace, endings } = explore(model(scenario));
    expect(fault, trace.join('\n')).toBeUndefined();
    // The search went as deep as the scenario allows.
    const usedAll = ([dispatcher, first, second]) =>
      dispatcher.quanta + dispatcher.pings + dispatcher.lends + first.blocks + second.blocks === 0 &&
      first.thrown === !!scenario.kill;
    expect(endings.some(usedAll)).toBe(true);
    const handOvers = endings.reduce((most, [dispatcher]) => Math.max(most, dispatcher.handOvers), 0);
    expect(handOvers).toBe(scenario.offers ? scenario.quanta : 0);
  });
});

describe('a task that may start directly', () => {
  test.each([
    ['alone', {}, ['booked', 'unseen']],
    ['with a rival that is sent after it', { rival: true }, ['booked', 'unseen']],
    ['that blocks', { blocks: true, rival: true }, ['booked']],
    ['whose reply is lost', { losesReply: true }, ['booked', 'unseen']],
  ])('%s never overlaps another, and is counted exactly once', (_, scenario, ways) => {
    const { fault, trace, endings } = explore(directModel(scenario));
    expect(fault, trace.join('\n')).toBeUndefined();
    expect([...new Set(endings.map(([main]) => main.counted))].sort()).toEqual(ways);
  });

  test.each([
    ['with a rival', { rival: true }],
    ['that is recalled', { recalls: true }],
    ['that blocks', { blocks: true, recalls: true, early: true }],
  ])('in a batch %s, every thread names the same task as the last', (_, scenario) => {
    const { fault, trace, endings } = explore(directModel({ ...scenario, followers: 2 }));
    expect(fault, trace.join('\n')).toBeUndefined();
    expect([...new Set(endings.map(([main]) => main.last))].sort()).toEqual(scenario.blocks ? [0] : [0, 1, 2]);
  });

  test('is taken for another if it follows when the permit is gone', () => {
    const { fault } = explore(directModel({ followers: 1, recalls: true }, { followsUnasked: true }));
    expect(fault).toMatch(/^a batch/);
  });

  test('overlaps its rival if the dispatcher takes the permits before the marks', () => {
    expect(explore(directModel({ rival: true }, { takesPermitsFirst: true })).fault).toMatch(/^overlap|^deadlock/);
  });

  test('is stranded if its permit waits although its slot has news', () => {
    expect(explore(directModel({ early: true, blocks: true })).fault).toBeUndefined();
    expect(explore(directModel({ early: true, blocks: true }, { ignoresMarks: true })).fault).toMatch(/^deadlock/);
  });
});

describe('a planted fault is found', () => {
  const replacing = (steps) => ({
    atomics: (real) => new Proxy(steps(real), { get: (own, name) => own[name] ?? real[name] }),
  });
  const isHeader = (words) => words.byteOffset > 0;
  const droppingNotify = (where) =>
    replacing((real) => ({ notify: (words, index) => (where(words) ? 0 : real.notify(words, index)) }));
  const inTwoSteps = (name, combine) =>
    replacing((real) => ({
      [name]: (words, index, bits) => real.exchange(words, index, combine(real.load(words, index), bits)),
    }));
  const waitsOnAFreshValue = replacing((real) => ({
    wait: (words, index, _, timeoutMs) => real.wait(words, index, real.load(words, index), timeoutMs),
  }));
  const keepsStop = replacing((real) => ({ and: (words, index, bits) => real.and(words, index, bits | STOP) }));

  const ignoresWithdrawal = replacing((real) => ({
    compareExchange(words, index, expected, value) {
      if (value !== 0) return real.compareExchange(words, index, expected, value);
      real.exchange(words, index, value);
      return expected;
    },
  }));

  const LOST_UPDATE = /^deadlock|^lost request|while it held one/;

  class GrantDropsKill extends Protocol {
    grant(slot) {
      this.answer(slot, KILL);
      super.grant(slot);
    }
  }
  class ClearsSignalLate extends Protocol {
    takeMarks(slots) {
      super.takeMarks(slots);
      this.awaitSignal(0);
    }
  }

  test.each([
    ['a grant before the holder has parked', { grantsEarly: true }, /^overlap/],
    ['a grant with no notify', droppingNotify((words) => !isHeader(words)), /^deadlock.*worker/],
    ['a signal with no notify', droppingNotify(isHeader), /^deadlock.*dispatcher/],
    ['a wait on a value that was read again', waitsOnAFreshValue, /^deadlock/],
    ['a signal that is cleared after the marks are taken', { Protocol: ClearsSignalLate }, /^deadlock/],
    ['bits that are set in two steps', inTwoSteps('or', (word, bits) => word | bits), LOST_UPDATE],
    ['bits that are cleared in two steps', inTwoSteps('and', (word, bits) => word & bits), LOST_UPDATE],
    ['a hand-over after its offer was withdrawn', ignoresWithdrawal, /^deadlock|^overlap/, { offers: true }],
    ['a grant that keeps the last stop request', keepsStop, /^stale request/],
    [
      'a grant that drops a kill',
      { Protocol: GrantDropsKill },
      /^lost request: a kill/,
      { blocks: [0, 0], kill: true },
    ],
  ])('%s', (_, plant, expected, more = {}) => {
    expect(explore(model({ quanta: 1, blocks: [1, 0], ...more }, plant)).fault).toMatch(expected);
  });
});
