import type { Histogram, JsHistogram } from 'hdr-histogram-js';
import type { KindLatency } from '../protocol.ts';

const PER_DECADE = 4;
/** The first bucket ends at 10^(FIRST / PER_DECADE) microseconds, and also holds whatever is shorter. */
const FIRST = 5;

/** The same logarithmic buckets for every histogram, so that two can be laid over each other. */
export function bucketsOf(histogram: Histogram): KindLatency['buckets'] {
  const counts = new Map<number, number>();
  const values = (histogram as JsHistogram).recordedValuesIterator;
  for (values.reset(); values.hasNext(); ) {
    const { valueIteratedTo: us, countAtValueIteratedTo: count } = values.next();
    const bucket = Math.max(FIRST, Math.ceil(Math.log10(us) * PER_DECADE));
    counts.set(bucket, (counts.get(bucket) ?? 0) + count);
  }
  const edgeMs = (bucket: number): number => 10 ** (bucket / PER_DECADE - 3);
  return Array.from(counts, ([bucket, count]) => ({ fromMs: edgeMs(bucket - 1), toMs: edgeMs(bucket), count }));
}
