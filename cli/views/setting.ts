import type { Result } from '../../runtime/metrics/result.ts';
import { flagOf, type PolicyDescription, resolveSettings, type Settings } from '../../runtime/settings.ts';
import { counted } from '../../runtime/words.ts';
import { bold } from '../terminal/style.ts';
import { flow, safeText, truncate } from '../terminal/text.ts';

const MAX_NAME_WIDTH = 120;

/** The name of a process, a workload or a policy, as it may be printed. */
export function displayName(name: string): string {
  return truncate(safeText(name), MAX_NAME_WIDTH);
}

export function heading(parts: string[], width: number): string[] {
  return flow(parts, ' · ', width).map(bold);
}

/** The quantum or the levels, the seed, and every other option that is not at its default. */
export function policyOptions({ name: _, ...options }: PolicyDescription): string[] {
  const { quantum, levels } = options;
  const defaults = resolveSettings({ quantum, levels });
  const hasOwnLevels = levels !== undefined && String(levels) !== `${quantum},fcfs`;
  const isShown = (option: string, value: unknown): boolean => {
    if (option === 'quantum' || option === 'levels') return hasOwnLevels === (option === 'levels');
    return option === 'seed' || String(value) !== String(defaults[option as keyof Settings]);
  };
  return Object.entries(options)
    .filter(([option, value]) => isShown(option, value))
    .map(([option, value]) => flagOf(option).slice(2) + (value === true ? '' : ` ${value}`));
}

export function machine({ mode, cpus, tickMs }: Pick<Result, 'mode' | 'cpus' | 'tickMs'>): string[] {
  return [counted(cpus, 'CPU'), `${tickMs} ms ticks`, mode];
}
