import { spreadOf } from '../../experiments/spread.ts';
import { brief, type Figure } from './benchmark.ts';

export const TABLE_HEAD = '| measure | median | range | behind it | stolen |\n|---|---|---|---|---|';

/** Returns a row of Markdown. */
export function tableRow({ measure, samples, unit, detail = '' }: Figure, stolenPercent = Number.NaN): string {
  const { median, min, max } = spreadOf(samples);
  const stolen = Number.isNaN(stolenPercent) ? '' : `${Math.round(stolenPercent)}%`;
  return `| ${[measure, brief(median) + unit, `${brief(min)}–${brief(max)}`, detail, stolen].join(' | ')} |`;
}

/** Says so if the median is outside the bound that the project holds itself to, or short of its goal. */
export function missOf({ measure, samples, atMost, atLeast }: Figure): string | undefined {
  const { median } = spreadOf(samples);
  const { must, goal } = atMost ?? atLeast ?? {};
  const misses = (bound: number): boolean => !(atMost ? median <= bound : median >= bound);
  if (must !== undefined && misses(must)) return `MISSED: ${measure} is ${brief(median)}, against ${brief(must)}`;
  return goal !== undefined && misses(goal) ? `short of its goal of ${brief(goal)}: ${measure}` : undefined;
}
