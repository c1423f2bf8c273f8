import { type Chart, MAX_LANES } from '../engine/chart.ts';
import { shortName } from '../format.ts';

const known = new WeakMap<object, Map<number, string[]>>();

/** `editor-2` as `edi2`, `ed2` and `e2`, and `P2` as `2`. */
function abbreviations(name: string): string[] {
  const [, word = '', number = ''] = /^(\p{L}+).*?(\d*)$/u.exec(name) ?? [];
  const letters = [...word];
  if (letters.length === 1 && name === word + number) return [number];
  return [3, 2, 1].map((length) => letters.slice(0, length).join('') + number);
}

/** What may be written on a process's slices, longest first. None could be taken for another process that has a lane. */
export function labelsOf(chart: Pick<Chart, 'names'>, owner: number): string[] {
  const labels = known.get(chart) ?? new Map<number, string[]>();
  if (!labels.has(owner)) {
    const name = shortName(chart.names[owner] ?? '', 12);
    const others = chart.names.slice(0, MAX_LANES).filter((_, other) => other !== owner);
    const taken = new Set(
      others.map((other) => shortName(other, 12)).flatMap((other) => [other, ...abbreviations(other)]),
    );
    known.set(chart, labels.set(owner, [name, ...abbreviations(name).filter((brief) => brief && !taken.has(brief))]));
  }
  return labels.get(owner) as string[];
}
