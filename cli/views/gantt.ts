import { type Lane, levelName, type Stay, staysOf } from '../../runtime/metrics/lanes.ts';
import type { Timeline } from '../../runtime/metrics/timeline.ts';
import { decimal } from '../terminal/numbers.ts';
import { blue, cyan, dim, hasColour, magenta, plain, red, type Style, yellow } from '../terminal/style.ts';
import { flow, padEnd, truncate, widest } from '../terminal/text.ts';
import { labelsOf } from './processes.ts';

/** A glyph's height is the share of its cell's time. The full block is left out, as it would merge with the row above. */
const RUNNING = '▁▂▃▄▅▆▇';
export const SWITCH = '»';
const WAITING: Record<Exclude<Stay['state'], 'running'>, { glyph: string; label: string; style: Style }> = {
  ready: { glyph: '·', label: 'ready', style: yellow },
  switch: { glyph: SWITCH, label: 'context switch', style: yellow },
  blocked: { glyph: '~', label: 'blocked', style: dim },
  device: { glyph: '-', label: 'waits for a device', style: dim },
  paused: { glyph: '=', label: 'paused', style: dim },
};
const WAITS = Object.keys(WAITING) as (keyof typeof WAITING)[];
const MISSED = '↑';
const LEVEL_STYLES = [cyan, blue, magenta];
const ROUND_STEPS = [1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 10];
const MAX_CELLS_PER_TICK = 4;
/** Less of a cell than this is rounding in the division, not time. */
const SLIVER = 1e-9;

/** The share of one column's time that a process spent in each state. */
type Cell = Record<Stay['state'], number> & { level: number };

/** A line for each lane, and below one that misses deadlines a line that marks them. */
export function ganttChart(lanes: readonly Lane[], timeline: Timeline, policy: string, width: number): string[] {
  const segments = staysOf(timeline);
  const end = segments.reduce((last, { endTick }) => Math.max(last, endTick), 0);
  if (end === 0) return [];
  const labels = labelsOf(lanes).map((label) => truncate(label, Math.min(24, width >> 2)));
  const margin = widest(labels) + 1;
  const isWhole = segments.every(({ startTick, endTick }) => Number.isInteger(startTick) && Number.isInteger(endTick));
  const ticksPerCell = cellLength(end, width - margin, isWhole);
  const columns = Math.ceil(end / ticksPerCell - SLIVER);

  const cells = lanes.map(() => Array.from({ length: columns }, emptyCell));
  const cellsOf = new Map(lanes.flatMap(({ rows }, lane) => rows.map(({ pid }) => [pid, cells[lane] as Cell[]])));
  for (const segment of segments) spread(segment, cellsOf.get(segment.pid) ?? [], ticksPerCell);
  const misses = lanes.map((lane) => missMarks(lane, columns, ticksPerCell));
  const notes = [
    ...(misses.some(Boolean) ? [`${red(MISSED)} missed deadline`] : []),
    ...(ticksPerCell > 1 ? [`${levelStyle(0)('▂')} ran for part of a column's ${decimal(ticksPerCell)} ticks`] : []),
    ...(timeline.cutAtTick === undefined ? [] : [`cut at tick ${timeline.cutAtTick}`]),
  ];
  return [
    ...cells.flatMap((own, lane) => [
      padEnd(labels[lane] as string, margin) + drawLane(own),
      ...(misses[lane] ? [' '.repeat(margin) + red(misses[lane])] : []),
    ]),
    ...axis(columns, ticksPerCell, width - margin).map((line) => ' '.repeat(margin) + dim(line)),
    ...flow([...legend(segments, policy), ...notes], '  ', width),
  ];
}

function missMarks({ rows }: Lane, columns: number, ticksPerCell: number): string {
  const marked = new Set(
    rows.map(({ missed, deadlineTick = 0 }) => missed && Math.floor(deadlineTick / ticksPerCell + SLIVER)),
  );
  return Array.from({ length: columns }, (_, column) => (marked.has(column) ? MISSED : ' '))
    .join('')
    .trimEnd();
}

/** A round number of ticks. Where whole ticks fit, no column straddles two of them. */
function cellLength(end: number, room: number, isWhole: boolean): number {
  const exact = end / room;
  if (isWhole && exact <= 1) return 1 / Math.min(MAX_CELLS_PER_TICK, Math.floor(room / end));
  if (isWhole && exact <= 10) return Math.ceil(exact);
  const power = 10 ** Math.floor(Math.log10(exact));
  return power * (ROUND_STEPS.find((step) => step * power >= exact) ?? 10);
}

function emptyCell(): Cell {
  return { running: 0, ready: 0, switch: 0, blocked: 0, device: 0, paused: 0, level: 0 };
}

function spread({ state, startTick, endTick, level }: Stay, lane: Cell[], ticksPerCell: number): void {
  const from = startTick / ticksPerCell;
  const to = endTick / ticksPerCell;
  for (let column = Math.floor(from); column < to; column++) {
    const share = Math.min(to, column + 1) - Math.max(from, column);
    const cell = lane[column];
    if (!cell || share < SLIVER * (to - from)) continue;
    if (state === 'running' && share > cell.running) cell.level = level;
    cell[state] += share;
  }
}

function drawLane(lane: Cell[]): string {
  const runs: { style: Style; text: string }[] = [];
  for (const [glyph, style] of lane.slice(0, lane.findLastIndex(isUsed) + 1).map(drawCell)) {
    const last = runs.at(-1);
    if (last?.style === style) last.text += glyph;
    else runs.push({ style, text: glyph });
  }
  return runs.map(({ style, text }) => style(text)).join('');
}

function isUsed(cell: Cell): boolean {
  return cell.running > 0 || WAITS.some((state) => cell[state] > 0);
}

/** Any running at all shows, or the short bursts of an interactive process would vanish. */
function drawCell(cell: Cell): [string, Style] {
  if (!isUsed(cell)) return [' ', plain];
  if (cell.running > 0) {
    const height = Math.max(1, Math.round(Math.min(cell.running, 1) * RUNNING.length));
    return [RUNNING[height - 1] as string, levelStyle(cell.level)];
  }
  const { glyph, style } = WAITING[WAITS.reduce((a, b) => (cell[b] > cell[a] ? b : a))];
  return [glyph, style];
}

function levelStyle(level: number): Style {
  return LEVEL_STYLES[Math.min(level, LEVEL_STYLES.length - 1)] as Style;
}

/** Marks stand at round times, in the column that holds each. */
function axis(columns: number, ticksPerCell: number, room: number): string[] {
  const shortest = (decimal(columns * ticksPerCell).length + 3) * ticksPerCell;
  const power = 10 ** Math.floor(Math.log10(shortest));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= shortest) ?? 10);
  let rule = '';
  let times = '';
  for (let mark = 0; ; mark++) {
    const column = Math.floor((mark * step) / ticksPerCell + SLIVER);
    const time = decimal(mark * step, 4);
    if (column > columns || column + time.length > room) break;
    rule = `${rule.padEnd(column, '─')}┬`;
    times = times.padEnd(column) + time;
  }
  return [rule.padEnd(columns, '─'), times];
}

function legend(segments: readonly Stay[], policy: string): string[] {
  const running = segments.filter(({ state }) => state === 'running');
  const deepest = hasColour ? running.reduce((most, { level }) => Math.max(most, level), 0) : 0;
  const levels = LEVEL_STYLES.slice(0, deepest + 1).map((style, level, { length }) => {
    const andBelow = level === length - 1 && deepest > level ? '+' : '';
    return `${style('▇')} ${deepest === 0 ? 'running' : `runs on ${levelName(policy, level)}${andBelow}`}`;
  });
  const waits = WAITS.filter((state) => segments.some((segment) => segment.state === state)).map(
    (state) => WAITING[state],
  );
  return [...levels, ...waits.map(({ glyph, label, style }) => `${style(glyph)} ${label}`)];
}
