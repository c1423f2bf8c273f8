import type { JsHistogram } from 'hdr-histogram-js';
import { tellingKinds } from '../../runtime/metrics/kinds.ts';
import type { Latencies, LatencyHistogram, LatencySummary } from '../../runtime/metrics/latency.ts';
import type { Summary } from '../../runtime/metrics/result.ts';
import { decimal, milliseconds } from '../terminal/numbers.ts';
import { cyan, dim } from '../terminal/style.ts';
import { type Column, table } from '../terminal/table.ts';
import { paragraph, truncate, widest } from '../terminal/text.ts';
import { displayName } from './setting.ts';

const MAX_BAR = 40;
const MAX_BUCKETS = 10;
const MAX_KIND_ROWS = 10;
const ROW_NAMES = { wake: 'wake', readyWait: 'ready wait', preemption: 'preemption' };

type Row = [name: string, summary: LatencySummary];

interface Bucket {
  upToUs: number;
  count: number;
}

/** Each kind's wake latency stands below that of all. */
export function latencyTable(
  latencies: Partial<Latencies<LatencySummary>>,
  width: number,
  wakeByKind?: Summary['wakeByKind'],
): string[] {
  const kinds = tellingKinds(wakeByKind, MAX_KIND_ROWS).map(
    ([kind, summary]): Row => [`  ${truncate(displayName(kind), width >> 2)}`, summary],
  );
  const rows = Object.entries(latencies)
    .filter(([, { count }]) => count > 0)
    .flatMap(([key, summary]): Row[] => [
      [ROW_NAMES[key as keyof typeof ROW_NAMES], summary],
      ...(key === 'wake' ? kinds : []),
    ]);
  if (rows.length === 0) return [];
  const column = (heading: string, field: keyof LatencySummary): Column => ({
    heading,
    cells: rows.map(([, summary]) => milliseconds(summary[field])),
  });
  const names: Column = { heading: 'latency, ms', cells: rows.map(([name]) => name), align: 'left' };
  const percentiles = [column('p50', 'p50'), column('p90', 'p90'), column('p99', 'p99'), column('max', 'max')];
  return table([names, column('count', 'count'), ...percentiles], width);
}

export function wakeHistogram({ hdr }: LatencyHistogram, width: number): string[] {
  if (hdr.totalCount === 0) return [];
  const fine = bucketsOf(hdr as JsHistogram, [1, 2, 5]);
  const buckets = fine.length <= MAX_BUCKETS ? fine : bucketsOf(hdr as JsHistogram, [1]);
  const labels = buckets.map(({ upToUs }) => (upToUs === 0 ? '0 ms' : `≤ ${timeOf(upToUs)}`));
  const counts = buckets.map(({ count }) => String(count));
  const most = Math.max(...buckets.map(({ count }) => count));
  const room = Math.max(1, Math.min(MAX_BAR, width - widest(labels) - widest(counts) - 3));
  return [
    ...paragraph('wake latency: from an arrival or the end of a block to running', width).map(dim),
    ...buckets.map(({ count }, row) => {
      const bar = cyan('▇'.repeat(Math.ceil((count / most) * room)));
      return `${labels[row]?.padStart(widest(labels))}  ${counts[row]?.padStart(widest(counts))} ${bar}`.trimEnd();
    }),
  ];
}

function timeOf(us: number): string {
  if (us < 1e6) return `${decimal(us / 1000)} ms`;
  return `${us < 1e12 ? us / 1e6 : (us / 1e6).toExponential()} s`;
}

/** Edges are `steps` times the powers of ten. Zero has a bucket of its own, and no empty ones follow it. */
function bucketsOf(hdr: JsHistogram, steps: number[]): Bucket[] {
  const zeros = hdr.getCountAtIndex(0);
  const buckets: Bucket[] = [];
  let left = hdr.totalCount - zeros;
  for (let edge = 0, index = 1; left > 0; edge++) {
    const upToUs = (steps[edge % steps.length] as number) * 10 ** Math.floor(edge / steps.length);
    let count = 0;
    while (count < left && hdr.valueFromIndex(index) <= upToUs) count += hdr.getCountAtIndex(index++);
    if (count > 0 || buckets.length > 0) buckets.push({ upToUs, count });
    left -= count;
  }
  return zeros > 0 ? [{ upToUs: 0, count: zeros }, ...buckets] : buckets;
}
