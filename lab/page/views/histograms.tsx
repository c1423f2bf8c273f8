import type { VNode } from 'preact';
import type { KindLatency } from '../../protocol.ts';
import { Name } from '../controls/parts.tsx';
import { Plot, SeriesKey } from '../controls/plot.tsx';
import { milliseconds, shortName } from '../format.ts';
import type { Series } from '../plots.ts';

export interface Panel {
  kind: string;
  owner: number | undefined;
  layers: (Series & KindLatency)[];
}

const HEIGHT = 140;

/** One histogram for each kind, all on the same axis. They are drawn again when `version` changes. */
export function Histograms({ panels, version }: { panels: Panel[]; version: unknown }): VNode {
  const buckets = panels.flatMap(({ layers }) => layers.flatMap((layer) => layer.buckets));
  const domain: [number, number] = [
    Math.min(0.1, ...buckets.map(({ fromMs }) => fromMs)),
    Math.max(10.01, ...buckets.map(({ toMs }) => toMs)),
  ];
  return (
    <div class="histograms">
      {panels.map(({ kind, owner, layers }) => (
        <figure key={kind}>
          <figcaption>
            <Name owner={owner} name={kind} />
          </figcaption>
          <Plot
            label={`Histogram of the latency of ${shortName(kind)}`}
            height={HEIGHT}
            inputs={[version]}
            draw={({ histogram }, width) => histogram({ width, height: HEIGHT, domain, layers })}
          />
          <ul class="percentiles">
            {layers.map(({ label, colour, dashes, latency: { p50, p99, max } }) => (
              <li key={label}>
                <span>
                  {dashes !== '' && <SeriesKey colour={colour} dashes={dashes} />} {label}
                </span>
                <span>
                  p50 <b>{milliseconds(p50)}</b> · p99 <b>{milliseconds(p99)}</b> · max <b>{milliseconds(max)}</b> ms
                </span>
              </li>
            ))}
          </ul>
        </figure>
      ))}
    </div>
  );
}
