import type { VNode } from 'preact';
import { counted } from '../../../runtime/words.ts';
import type { PoolFigures } from '../../protocol.ts';
import { Icon } from '../controls/icon.tsx';
import { Tiles } from '../controls/parts.tsx';
import { Plot, SERIES, SeriesKey } from '../controls/plot.tsx';
import { Gantt } from '../gantt/gantt.tsx';
import { colourOf } from '../gantt/palette.ts';
import { failure, figures, ownerOf, pause, picture, status, watch } from '../state/pool.ts';
import { Histograms } from './histograms.tsx';

const STATUS_WORDS = { connecting: 'Connecting…', live: 'Live', paused: 'Paused', ended: 'Ended' };
const HISTORY = { queued: 'waiting for a thread', active: 'on a thread', threads: 'threads' };
/** The browser may share the pool's cores, so Plot's charts are drawn again only for every so many figures. */
const REDRAW_MS = 4000;

const whole = (count: number): string => Math.round(count).toLocaleString('en-US');
const ended = ({ counts }: PoolFigures): number => counts.ok + counts.failed + counts.killed;

export function PoolView(): VNode {
  const all = figures.value;
  const [before, latest] = [all.at(-2), all.at(-1)];
  const isOn = status.value === 'live' || status.value === 'connecting';
  const version = `${all.length < 4 ? all.length : Math.floor((latest?.atMs ?? 0) / REDRAW_MS)} ${latest?.kinds.length} ${isOn}`;
  return (
    <main class="stack pool">
      <section class="card" aria-labelledby="pool-title">
        <div class="card-head">
          <h2 id="pool-title">Your pool{latest && `: ${latest.policy.name} on ${counted(latest.cpus, 'CPU')}`}</h2>
          <span class={`status ${status.value}`} role="status">
            {STATUS_WORDS[status.value]}
          </span>
          <button type="button" onClick={isOn ? pause : watch}>
            <Icon name={isOn ? 'pause' : 'play'} /> {isOn ? 'Pause' : 'Resume'}
          </button>
        </div>
        {failure.value && (
          <p class="banner bad" role="alert">
            {failure.value}
          </p>
        )}
        {latest && (
          <Tiles
            tiles={[
              [
                'Tasks a second',
                before ? whole((1000 * (ended(latest) - ended(before))) / (latest.atMs - before.atMs)) : '–',
              ],
              ['Queue', whole(latest.counts.queued)],
              ['On a thread', whole(latest.counts.active)],
              ['Threads', whole(latest.counts.threads)],
              ['Done', whole(latest.counts.ok)],
              ['Failed', whole(latest.counts.failed)],
              ['Killed', whole(latest.counts.killed)],
            ]}
          />
        )}
        <Rolling />
      </section>
      {latest && (
        <section class="card" aria-labelledby="kinds-title">
          <h2 id="kinds-title">Latency by kind of task, from call to result</h2>
          <Histograms
            version={version}
            panels={latest.kinds.map((kind) => {
              const owner = ownerOf(kind.kind);
              return {
                kind: kind.kind,
                owner,
                layers: [{ ...kind, label: counted(kind.latency.count, 'task'), colour: colourOf(owner), dashes: '' }],
              };
            })}
          />
          {latest.kinds.length === 0 && <p class="hint">No task has finished yet.</p>}
          {latest.moreKinds > 0 && <p class="hint">{counted(latest.moreKinds, 'rarer kind')} not shown.</p>}
        </section>
      )}
      {latest && before && (
        <section class="card" aria-labelledby="history-title">
          <h2 id="history-title">The queue and the threads</h2>
          <Plot
            label="The queue and the threads over time"
            height={170}
            inputs={[version]}
            draw={({ lines }, width) =>
              lines({
                width,
                height: 170,
                x: { label: 'Seconds from now' },
                yLabel: 'Count',
                lines: Object.keys(HISTORY).map((key, index) => ({
                  label: key,
                  ...SERIES[index as 0],
                  points: all.map(({ atMs, counts }) => [
                    (atMs - latest.atMs) / 1000,
                    counts[key as keyof typeof HISTORY],
                  ]),
                })),
              })
            }
          />
          <ul class="legend">
            {Object.values(HISTORY).map((words, index) => (
              <li key={words}>
                <SeriesKey {...SERIES[index as 0]} /> {words}
              </li>
            ))}
          </ul>
        </section>
      )}
    </main>
  );
}

/** By itself, so that a frame draws nothing else again. */
function Rolling(): VNode | undefined {
  return (
    picture.value && (
      <Gantt picture={picture.value} label="Gantt chart of the last ten seconds, by CPU and by kind of task" />
    )
  );
}
