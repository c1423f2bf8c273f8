import { staysOf } from '../../runtime/metrics/lanes.ts';
import type { Result } from '../../runtime/metrics/result.ts';
import type { Timeline } from '../../runtime/metrics/timeline.ts';
import { decimal } from '../terminal/numbers.ts';
import { dim } from '../terminal/style.ts';
import { padEnd, truncate, widest, widthOf } from '../terminal/text.ts';
import { SWITCH } from './gantt.ts';
import { labelsOf } from './processes.ts';

const MAX_SLICES = 48;
const IDLE = '-';

interface Slice {
  label: string;
  startTick: number;
  endTick: number;
}

/** The textbook's Gantt chart: a box for each slice, with its exact times. Empty if it would be too long or too wide. */
export function sliceChart({ processes, cpus }: Result, timeline: Timeline, width: number): string[] {
  if (timeline.segments.filter(({ state }) => state === 'running').length > MAX_SLICES) return [];
  const held = staysOf(timeline).filter(({ state }) => state === 'running' || state === 'switch');
  const labels = new Map(labelsOf(processes).map((label, row) => [processes[row]?.pid, truncate(label, width >> 1)]));
  const lines = Array.from({ length: cpus }, (_, cpu) => {
    const slices: Slice[] = [];
    const onCpu = held.filter((stay) => stay.cpu === cpu).sort((a, b) => a.startTick - b.startTick);
    for (const { pid, state, startTick, endTick } of onCpu) {
      const freeSince = slices.at(-1)?.endTick ?? 0;
      if (startTick > freeSince) slices.push({ label: IDLE, startTick: freeSince, endTick: startTick });
      slices.push({ label: state === 'switch' ? SWITCH : (labels.get(pid) as string), startTick, endTick });
    }
    return slices.length === 0 ? [] : [...(cpus > 1 ? [dim(`CPU ${cpu}`)] : []), ...strip(slices, width)];
  }).flat();
  return widest(lines) <= width ? lines : [];
}

function strip(slices: Slice[], width: number): string[] {
  const lines: string[] = [];
  let boxes = '';
  let times = '';
  const endRow = (tick: number): void => {
    lines.push(boxes + dim('│'), dim(times + decimal(tick)));
    boxes = '';
    times = '';
  };
  for (const { label, startTick, endTick } of slices) {
    const start = decimal(startTick);
    const boxWidth = Math.max(widthOf(label) + 3, start.length + 1);
    if (times && times.length + boxWidth + decimal(endTick).length > width) endRow(startTick);
    boxes += `${dim('│')} ${padEnd(label, boxWidth - 2)}`;
    times += start.padEnd(boxWidth);
  }
  endRow((slices.at(-1) as Slice).endTick);
  return lines;
}
