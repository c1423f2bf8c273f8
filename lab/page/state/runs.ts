/** Runs on real threads, which the server makes. */
import { computed, signal } from '@preact/signals';
import type { SchedulingOptions } from '../../../runtime/settings.ts';
import { parseWorkload } from '../../../workloads/schema.ts';
import type { RunMessage, RunRequest, Stay } from '../../protocol.ts';
import { settingWords } from '../command.ts';
import { type Chart, chartOf, type OwnedStay, Owners } from '../engine/chart.ts';
import type { Exercise } from '../engine/schedule.ts';
import { exercise, texts, workload } from './exercise.ts';
import { ask, GONE, messagesOf } from './server.ts';
import { numberOf } from './table.ts';

export const MAX_OVERLAID = 4;
/** A run that takes about this long can be watched, and a tick is then long beside a thread's delays. */
const WATCHABLE_MS = 2500;
const TICKS_MS = [50, 20, 10, 5, 2, 1];

export interface LiveRun {
  label: string;
  request: RunRequest;
  owners: Owners;
  chart: Chart;
  outcome?: Extract<RunMessage, { type: 'result' }>;
}

export const current = signal<LiveRun | undefined>(undefined);
export const isRunning = signal(false);
export const failure = signal<string | undefined>(undefined);
export const finished = signal<Required<LiveRun>[]>([]);

/** It does not depend on the policy, so that runs under several can be compared. */
export const usualTickMs = computed(() => {
  const entries = workload.value?.processes ?? [];
  if (entries.some(({ task }) => task)) return 1;
  let [cpuTicks, longest] = [0, 0];
  for (const { arrival = 0, bursts = [], repeat = 1, count = 1, period = 0 } of entries) {
    cpuTicks += count * repeat * bursts.reduce((sum, burst, place) => sum + (place % 2 === 0 ? burst : 0), 0);
    longest = Math.max(longest, arrival + 5 * period + repeat * bursts.reduce((sum, burst) => sum + burst, 0));
  }
  return TICKS_MS.find((ms) => ms * Math.max(cpuTicks, longest) <= WATCHABLE_MS) ?? 1;
});

/** What the button would run. Real switches and real I/O cost what they cost, so the options that model them go. */
export const request = computed((): Exercise | undefined => {
  if (!exercise.value) return undefined;
  const { switchCost: _cost, ioDevices: _devices, ...options } = exercise.value.options;
  const typed = texts.value.tickMs?.trim();
  return {
    ...exercise.value,
    options: { ...options, tickMs: typed ? numberOf(typed) : usualTickMs.value } as SchedulingOptions,
  };
});

export function isComparable({ request: a }: LiveRun, b: RunRequest | undefined): boolean {
  return a.options.tickMs === b?.options.tickMs && JSON.stringify(a.workload) === JSON.stringify(b?.workload);
}

export async function start(): Promise<void> {
  const asked = request.value;
  if (!asked || isRunning.value) return;
  [isRunning.value, failure.value] = [true, undefined];
  try {
    await follow(asked, await ask('POST', 'run', asked));
  } catch (error) {
    failure.value = (error as Error).message;
  }
  isRunning.value = false;
}

export function stop(): void {
  ask('DELETE', 'run').catch((error: Error) => {
    failure.value = error.message;
  });
}

async function follow(asked: RunRequest, response: Response): Promise<void> {
  const owners = new Owners(parseWorkload(asked.workload).processes.map(({ name }) => name));
  const owned = (stay: Stay): OwnedStay => ({ ...stay, owner: owners.of(stay.pid, stay.name) });
  const ended: OwnedStay[] = [];
  let open: OwnedStay[] = [];
  const draw = (): LiveRun => {
    const chart = chartOf(ended.concat(open), owners.names, {
      policy: String(asked.options.policy),
      cpus: asked.options.cpus ?? 1,
    });
    return { label: settingWords({ ...asked.options, tickMs: undefined }), request: asked, owners, chart };
  };
  current.value = draw();
  for await (const messages of messagesOf<RunMessage>(response)) {
    for (const message of messages) {
      if (message.type === 'error') throw new Error(message.message);
      if (message.type === 'result') {
        const run = { ...draw(), outcome: message };
        const others = finished.value.filter((other) => isComparable(other, asked));
        const place = others.findIndex(({ label }) => label === run.label);
        finished.value = place < 0 ? [...others, run].slice(-MAX_OVERLAID) : others.with(place, run);
        current.value = run;
        return;
      }
      for (const stay of message.ended) ended.push(owned(stay));
      open = message.open.map(owned);
    }
    current.value = draw();
  }
  throw new Error(GONE);
}
