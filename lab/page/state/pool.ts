/** The stream of a user's own pool. */
import { batch, signal } from '@preact/signals';
import { OTHER_KINDS } from '../../../runtime/metrics/kinds.ts';
import type { Frame, PoolFigures, Stay, WatchMessage } from '../../protocol.ts';
import { chartOf, MAX_LANES, type OwnedStay, Owners } from '../engine/chart.ts';
import { ticks } from '../format.ts';
import type { Picture, Span } from '../gantt/layout.ts';
import { ask, messagesOf } from './server.ts';

const WINDOW_MS = 10_000;
const FIGURES_KEPT = 120;

export const status = signal<'connecting' | 'live' | 'paused' | 'ended'>('connecting');
export const failure = signal<string | undefined>(undefined);
export const picture = signal<Picture | undefined>(undefined);
/** The oldest first. */
export const figures = signal<PoolFigures[]>([]);

const owners = new Owners();
let frames: Frame[] = [];
let connection: AbortController | undefined;

/** Labels may never repeat, so those that would have no lane share one. */
export function ownerOf(kind: string): number {
  return owners.of(0, owners.names.length < MAX_LANES - 1 || owners.names.includes(kind) ? kind : OTHER_KINDS);
}

export async function watch(): Promise<void> {
  connection?.abort();
  connection = new AbortController();
  const { signal: aborted } = connection;
  [status.value, failure.value] = ['connecting', undefined];
  try {
    for await (const messages of messagesOf<WatchMessage>(await ask('GET', 'watch', undefined, aborted))) {
      batch(() => take(messages));
    }
  } catch (error) {
    if (aborted.aborted) return;
    if (status.peek() !== 'ended') failure.value = (error as Error).message;
  }
  status.value = 'ended';
}

export function pause(): void {
  connection?.abort();
  status.value = 'paused';
}

/** A page that nobody sees lets go of the pool. */
export function watchWhileVisible(): void {
  document.addEventListener('visibilitychange', () => {
    if (status.value === 'paused' || status.value === 'ended') return;
    if (document.hidden) connection?.abort();
    else void watch();
  });
  if (!document.hidden) void watch();
}

function take(messages: WatchMessage[]): void {
  for (const message of messages) {
    status.value = message.type === 'ended' ? 'ended' : 'live';
    if (message.type === 'figures') figures.value = [...figures.value, message].slice(-FIGURES_KEPT);
    else if (message.type === 'frame') frames.push(message);
  }
  const latest = figures.value.at(-1);
  if (!latest) return;
  const now = Math.max(latest.atMs, frames.at(-1)?.to ?? 0);
  const whole = { from: now - WINDOW_MS, to: now };
  frames = frames.filter(({ to }) => to > whole.from);
  const stays: OwnedStay[] = [];
  const gaps: Span[] = [];
  let seenTo = whole.from;
  for (const [index, { from, to, ended, open }] of frames.entries()) {
    if (from > seenTo) gaps.push({ from: seenTo, to: from });
    seenTo = to;
    // The next frame has the open stays again, unless it was dropped.
    const own: Stay[] = frames[index + 1]?.from === to ? ended : ended.concat(open);
    for (const { name, state, start, end, level, cpu } of own)
      stays.push({ owner: ownerOf(name), state, start, end, level, cpu });
  }
  if (now - seenTo > 500) gaps.push({ from: seenTo, to: now });
  const chart = chartOf(stays, owners.names, { policy: latest.policy.name, cpus: latest.cpus });
  // The axis stands still, in time before now, while the chart rolls past it.
  picture.value = {
    sections: [{ chart }],
    whole,
    gaps,
    origin: now,
    formatTime: (ms) => (ms === 0 ? 'now' : `−${ticks(-ms / 1000, 6)} s`),
  };
}
