import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { withQuantum } from '../../../bench/experiments/sweep.ts';
import { POLICY_NAMES } from '../../../runtime/policies/registry.ts';
import { Computed } from '../controls/computed.tsx';
import { Plot, SERIES, SeriesKey } from '../controls/plot.tsx';
import type { Explained } from '../engine/schedule.ts';
import type { Curve } from '../engine/sweep.ts';
import { ticks } from '../format.ts';
import { Gantt } from '../gantt/gantt.tsx';
import { exercise, form, policy, setTexts } from '../state/exercise.ts';
import { textsOf } from '../state/options.ts';
import { curve, hasQuantum, quanta, schedule } from '../state/results.ts';
import { MEASURES } from './compare.tsx';
import { Exports } from './exports.tsx';
import { Means } from './results.tsx';
import { pictureOf } from './schedule.tsx';

const KEYS = Object.keys(MEASURES) as (keyof typeof MEASURES)[];
const MEANS = KEYS.filter((key) => key !== 'contextSwitches');

function setQuantum(quantum: number): void {
  const { levels } = withQuantum(form.value.options, quantum);
  setTexts(textsOf({ quantum, levels }));
}

function nearest(all: readonly number[], quantum: number): number {
  return all.reduce((best, each) => (Math.abs(each - quantum) < Math.abs(best - quantum) ? each : best));
}

export function QuantumView(): VNode {
  if (!hasQuantum(policy.value)) {
    return (
      <section class="card empty">
        <h2>{policy.value} has no quantum</h2>
        <p>Pick a policy that has one:</p>
        <div class="row">
          {POLICY_NAMES.filter(hasQuantum).map((name) => (
            <button
              type="button"
              key={name}
              onClick={() => {
                policy.value = name;
              }}
            >
              {name}
            </button>
          ))}
        </div>
      </section>
    );
  }
  const { quantum } = form.value.settings;
  const all = quanta.value;
  return (
    <div class="stack">
      <label class="card slider">
        <span>
          Quantum <b>{ticks(quantum)}</b>
        </span>
        <input
          type="range"
          aria-label="Drag the quantum"
          aria-valuetext={ticks(quantum)}
          max={all.length - 1}
          value={all.indexOf(nearest(all, quantum))}
          onInput={({ currentTarget }) => setQuantum(all[currentTarget.valueAsNumber] as number)}
        />
      </label>
      <Computed by={curve} isBlocked={!exercise.value}>
        {(swept) => <Curves swept={swept} quantum={quantum} />}
      </Computed>
      {exercise.value && curve.error.value === undefined && (
        <Computed by={schedule}>{(explained) => <AtQuantum explained={explained} />}</Computed>
      )}
    </div>
  );
}

function AtQuantum({ explained }: { explained: Explained }): VNode {
  const picture = useMemo(() => pictureOf([{ chart: explained.chart }]), [explained]);
  return (
    <section class="card" aria-label="Schedule">
      <Means result={explained.result} />
      <Gantt picture={picture} label="Gantt chart at this quantum" />
    </section>
  );
}

function Curves({ swept, quantum }: { swept: Curve; quantum: number }): VNode {
  const { points, recommended } = swept;
  const all = points.map((point) => point.quantum);
  const [least = 1, most = 1] = [all[0], all.at(-1)];
  const chart = schedule.value.value?.chart;
  const plot = (keys: typeof KEYS, yLabel: string): VNode => (
    <Plot
      label={`${yLabel} against the quantum. The slider above gives each figure.`}
      height={230}
      inputs={[swept, quantum]}
      onDrag={(x) => setQuantum(nearest(all, x))}
      draw={({ lines }, width) =>
        lines({
          width,
          height: 230,
          x: { label: 'Quantum', log: most / least > all.length + 1, whole: true },
          yLabel,
          at: Math.max(least, Math.min(most, quantum)),
          dots: true,
          lines: keys.map((key) => ({
            label: key,
            ...SERIES[KEYS.indexOf(key) as 0],
            points: points.map((point) => [point.quantum, point[key]]),
          })),
        })
      }
    />
  );
  return (
    <section class="card" aria-labelledby="sweep-title">
      <div class="card-head">
        <h2 id="sweep-title">Every quantum</h2>
        <Exports
          picture={pictureOf(chart ? [{ title: `${policy.value}, quantum ${quantum}`, chart }] : [])}
          table={[['quantum', ...KEYS], ...points.map((point) => [point.quantum, ...KEYS.map((key) => point[key])])]}
          verb="sweep"
          options={{ simulated: true, ...form.value.options, quantum: undefined, quanta: all }}
        />
      </div>
      <div class="curves">
        {plot(MEANS, 'Ticks')}
        {plot(['contextSwitches'], 'Switches')}
      </div>
      <div class="gantt-foot">
        <ul class="legend">
          {KEYS.map((key, index) => (
            <li key={key}>
              <SeriesKey {...SERIES[index as 0]} /> {MEASURES[key].toLowerCase()}
            </li>
          ))}
        </ul>
        {recommended && (
          <button type="button" onClick={() => setQuantum(recommended.quantum)}>
            Use the recommended {ticks(recommended.quantum)}
          </button>
        )}
      </div>
      {recommended && (
        <details class="more">
          <summary>Why {ticks(recommended.quantum)}?</summary>
          <p class="hint">{recommended.rule}</p>
        </details>
      )}
    </section>
  );
}
