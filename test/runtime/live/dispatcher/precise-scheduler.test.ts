import { interval, merge, take, timer } from 'rxjs';
import { expect, test } from 'vitest';
import { PreciseScheduler } from '../../../../runtime/live/dispatcher/precise-scheduler.ts';

/** Runs a stream with signals at the given times, and lists when it emitted. */
function times(makeStream, signalsMs = [], wakesEarly = false) {
  let nowMs = 0;
  const clock = new PreciseScheduler({
    now: () => nowMs,
    wait(timeoutMs) {
      const isSignalled = signalsMs[0] <= nowMs + timeoutMs;
      nowMs = isSignalled ? signalsMs.shift() : nowMs + (wakesEarly ? Math.min(timeoutMs, 0.125) : timeoutMs);
      return isSignalled;
    },
  });
  const seen = [];
  clock.run(makeStream(clock).subscribe(() => seen.push(nowMs)));
  return seen;
}

test('an interval can go below a millisecond', () => {
  expect(times((clock) => interval(0.25, clock).pipe(take(3)))).toEqual([0.25, 0.5, 0.75]);
});

test('a signal is heard at once, and does not move a deadline', () => {
  expect(times((clock) => merge(clock.signals$, timer(5, clock)).pipe(take(3)), [1, 7])).toEqual([1, 5, 7]);
});

test('a sleep that ends early fires nothing', () => {
  expect(times((clock) => timer(1, clock), [], true)).toEqual([1]);
});

test('a timer that is unsubscribed does not fire', () => {
  const stream = (clock) => {
    timer(1, clock)
      .subscribe(() => expect.unreachable())
      .unsubscribe();
    clock.schedule(() => expect.unreachable(), 1).unsubscribe();
    return timer(2, clock);
  };
  expect(times(stream)).toEqual([2]);
});
