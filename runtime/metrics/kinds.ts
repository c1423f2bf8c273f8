import { LatencyHistogram, type LatencySummary } from './latency.ts';

/** A histogram can take over 100 KB, and labels may never repeat, so the kinds past this many share one. */
export const MAX_KINDS = 64;
export const OTHER_KINDS = '(other)';

/** One latency histogram for each kind of task, in the order in which the kinds were first seen. */
export class KindHistograms {
  readonly #histograms = new Map<string, LatencyHistogram>();

  of(kind: string): LatencyHistogram {
    const known = this.#histograms.get(kind);
    if (known) return known;
    const key = this.#histograms.size < MAX_KINDS ? kind : OTHER_KINDS;
    const histogram = this.#histograms.get(key) ?? new LatencyHistogram();
    this.#histograms.set(key, histogram);
    return histogram;
  }

  map<T>(convert: (histogram: LatencyHistogram) => T): Record<string, T> {
    return Object.fromEntries([...this.#histograms].map(([kind, histogram]) => [kind, convert(histogram)]));
  }
}

/**
 * The kinds worth showing, in their own order: at most `max`, those with the most samples. There are none if the figures
 * would only repeat others, as with a single kind, or where each has a single sample, which is its response time.
 */
export function tellingKinds(
  byKind: Record<string, LatencySummary> | undefined,
  max: number,
): [string, LatencySummary][] {
  const kinds = Object.entries(byKind ?? {}).filter(([, { count }]) => count > 0);
  if (kinds.length < 2 || kinds.every(([kind, { count }]) => count === 1 || kind === OTHER_KINDS)) return [];
  const busiest = kinds.toSorted(([, a], [, b]) => b.count - a.count).slice(0, max);
  return kinds.filter((kind) => busiest.includes(kind));
}
