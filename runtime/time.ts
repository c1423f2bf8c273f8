/**
 * Users speak in ticks. The kernel counts whole *units*, so that no sum rounds; a *scale* is the units in one tick.
 */

/** The scale at which every legal time is whole. */
export const FINEST_SCALE = 1000;

/** Node's `setTimeout` fires at once if it is given a longer delay. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** The smallest of 1, 10, 100 and 1000 that makes `ticks` whole, or undefined if it is finer than 0.001. */
export function scaleOf(ticks: number): number | undefined {
  for (let scale = 1; scale <= FINEST_SCALE; scale *= 10) {
    if (Math.round(ticks * scale) / scale === ticks) return scale;
  }
  return undefined;
}

/** The smallest scale that makes all of these legal times whole. */
export function commonScale(times: readonly number[]): number {
  return times.reduce((most, ticks) => Math.max(most, scaleOf(ticks) ?? FINEST_SCALE), 1);
}

export function toUnits(ticks: number, scale: number): number {
  return Math.round(ticks * scale);
}

/** Milliseconds to the microsecond, which is as fine as a thread can be timed. */
export function roundMs(ms: number): number {
  return Math.round(ms * 1000) / 1000;
}
