import type { VNode } from 'preact';
import { RUN_LIMITS } from '../../protocol.ts';
import { settingWords } from '../command.ts';
import { Icon } from '../controls/icon.tsx';
import { Tiles } from '../controls/parts.tsx';
import { SERIES } from '../controls/plot.tsx';
import type { Schedule } from '../engine/schedule.ts';
import { mean, milliseconds, ticks } from '../format.ts';
import { Gantt } from '../gantt/gantt.tsx';
import type { Picture, Section } from '../gantt/layout.ts';
import { DESKTOP } from '../state/examples.ts';
import { form, setTexts, table, texts } from '../state/exercise.ts';
import { schedule } from '../state/results.ts';
import {
  current,
  failure,
  finished,
  isComparable,
  isRunning,
  type LiveRun,
  request,
  start,
  stop,
  usualTickMs,
} from '../state/runs.ts';
import { session } from '../state/server.ts';
import { Exports } from './exports.tsx';
import { Histograms, type Panel } from './histograms.tsx';
import { type ResultColumn, ResultTable } from './results.tsx';
import { meanWait, pictureOf } from './schedule.tsx';
import { loadExample } from './sources.tsx';

export function LiveView(): VNode {
  if (!session.value) {
    return (
      <section class="card empty">
        <h2>Real threads need the lab's server</h2>
        <p>
          Install tickslice, run <code>tickslice lab</code>, and open the address that it prints. This table then runs
          on worker threads, beside its exact schedule.
        </p>
      </section>
    );
  }
  const asked = request.value;
  const run = current.value && (isRunning.value || isComparable(current.value, asked)) ? current.value : undefined;
  const exact = asked && schedule.error.value === undefined ? schedule.value.value : undefined;
  const isSameSetting = JSON.stringify(run?.request) === JSON.stringify(asked);
  const sections: Section[] = [];
  if (run) sections.push({ title: 'Real threads', detail: run.label, chart: run.chart });
  if (exact)
    sections.push({
      title: 'Exact',
      detail: `${settingWords(form.value.options)}; ${meanWait(exact)}`,
      chart: exact.chart,
    });
  const picture = pictureOf(sections);
  const overlaid = finished.value.filter((each) => isComparable(each, asked));
  const isModelled = form.value.options.switchCost || form.value.options.ioDevices;

  return (
    <div class="stack">
      <section class="card" aria-label="Run">
        <div class="row">
          <button
            type="button"
            class="primary"
            aria-disabled={!asked && !isRunning.value}
            onClick={isRunning.value ? stop : start}
          >
            <Icon name={isRunning.value ? 'pause' : 'play'} /> {isRunning.value ? 'Stop' : 'Run on real threads'}
          </button>
          <label class="inline">
            One tick is
            <input
              class="short"
              aria-label="One tick is, in ms"
              inputMode="decimal"
              value={texts.value.tickMs ?? ''}
              placeholder={String(usualTickMs.value)}
              onInput={({ currentTarget }) => setTexts({ tickMs: currentTarget.value })}
            />
            ms
          </label>
          <span class="hint" role="status">
            {isRunning.value && (run?.chart.end && !run.outcome ? 'Running…' : 'Starting the threads…')}
            {!asked && 'Fix what is marked first.'}
          </span>
        </div>
        <div role="alert" class="banner-place">
          {failure.value && <p class="banner bad">{failure.value}</p>}
          {run?.outcome?.notes.map((note) => (
            <p key={note} class="banner">
              {note}
            </p>
          ))}
        </div>
        {sections.length > 0 && (
          <Gantt picture={picture} label="Gantt charts of the run on real threads and of the exact schedule" />
        )}
        {!!isModelled && <p class="hint">The switch cost and the I/O devices apply to the exact schedule only.</p>}
        {!run && (
          <p class="hint">
            Each process gets a worker thread, and really computes. A run may have {RUN_LIMITS.processes} processes and
            last {RUN_LIMITS.seconds} seconds.{' '}
            {table.value.name !== DESKTOP.workload.name && (
              <button type="button" class="link" onClick={() => loadExample(DESKTOP)}>
                Try builds against editors.
              </button>
            )}
          </p>
        )}
      </section>
      {overlaid.length > 0 && (
        <section class="card" aria-labelledby="latency-title">
          <h2 id="latency-title">Latency, from waking to running</h2>
          <Histograms panels={panelsOf(overlaid)} version={finished.value} />
          {overlaid.length === 1 && (
            <p class="hint">Change the policy and run again, to lay its histograms over these.</p>
          )}
        </section>
      )}
      {run?.outcome && (
        <Waits run={run as Required<LiveRun>} exact={isSameSetting ? exact : undefined} picture={picture} />
      )}
    </div>
  );
}

function panelsOf(runs: Required<LiveRun>[]): Panel[] {
  const names = runs[0]?.owners.names ?? [];
  const kinds = new Set(runs.flatMap(({ outcome }) => outcome.kinds.map(({ kind }) => kind)));
  const panels = [...kinds].map((kind) => ({
    kind,
    // A kind has the colour of its first process.
    owner: Math.max(0, names.includes(kind) ? names.indexOf(kind) : names.findIndex((name) => name.startsWith(kind))),
    layers: runs.flatMap(({ label, outcome }, index) =>
      outcome.kinds.filter((each) => each.kind === kind).map((each) => ({ ...each, ...SERIES[index as 0], label })),
    ),
  }));
  return panels.sort((a, b) => a.owner - b.owner);
}

function Waits({
  run,
  exact,
  picture,
}: {
  run: Required<LiveRun>;
  exact: Schedule | undefined;
  picture: Picture;
}): VNode {
  const { result } = run.outcome;
  const { summary, processes } = result;
  const columns: (ResultColumn | false | undefined)[] = [
    processes.some(({ status }) => status !== 'ok') && { heading: 'Status', cell: ({ status }) => status },
    exact && {
      heading: 'Exact wait',
      cell: ({ pid }) => ticks(exact.result.processes[pid - 1]?.waitTicks),
      foot: mean(exact.result.summary.meanWaitTicks),
    },
    { heading: 'Wait, ticks', cell: ({ waitTicks }) => ticks(waitTicks, 1), foot: ticks(summary.meanWaitTicks, 1) },
    { heading: 'Wait, ms', cell: ({ waitMs }) => ticks(waitMs, 1), foot: ticks(summary.meanWaitMs, 1) },
    { heading: 'CPU, ms', cell: ({ cpuMs }) => ticks(cpuMs, 1) },
    {
      heading: 'Turnaround',
      cell: ({ turnaroundTicks }) => ticks(turnaroundTicks, 1),
      foot: ticks(summary.meanTurnaroundTicks, 1),
    },
  ];
  return (
    <section class="card" aria-labelledby="waits-title">
      <div class="card-head">
        <h2 id="waits-title">Measured under {run.label}</h2>
        <Exports picture={picture} table={result} verb="run" options={run.request.options} />
      </div>
      <Tiles
        tiles={[
          ['Mean wait', ticks(summary.meanWaitTicks, 1), 'ticks'],
          ['By the clock', ticks(summary.meanWaitMs, 1), 'ms'],
          ['Wake p99', milliseconds(summary.latency.wake.p99), 'ms'],
          ['Switches', String(summary.contextSwitches)],
        ]}
      />
      <ResultTable
        label="Measured results"
        rows={processes}
        columns={columns.filter((column) => !!column)}
        ownerOf={({ pid, name }) => run.owners.of(pid, name)}
      />
    </section>
  );
}
