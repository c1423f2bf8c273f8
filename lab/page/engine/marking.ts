/** Compares an answer with one run. */
import { InputError } from '../../../runtime/errors.ts';
import type { ProcessResult, Run } from '../../../runtime/metrics/result.ts';
import { IDLE, type Item, itemsOf, joined, type Slice, slicesOf } from './answer.ts';
import type { Owners } from './chart.ts';

export const FIGURES = {
  wait: 'waitTicks',
  turnaround: 'turnaroundTicks',
  response: 'responseTicks',
  finish: 'finishTick',
} as const;

export type AnswerKind = 'schedule' | keyof typeof FIGURES;

export interface Mark {
  /** `partial`: right as far as it goes. */
  status: 'right' | 'partial' | 'wrong';
  text: string;
  /** Of the step that shows why it is wrong. */
  tick?: number;
}

export interface Marker {
  mark(run: Run): Mark;
  /** The answer, if it can be drawn. */
  slices?: Slice[];
}

const SPANS_SHOWN = 8;

export function markerOf(kind: AnswerKind, text: string, owners: Owners, rows: readonly ProcessResult[]): Marker {
  if (kind !== 'schedule') {
    const given = figuresOf(text, rows);
    return { mark: (run) => markFigures(kind, given, run) };
  }
  const { names } = owners;
  const parsed = itemsOf(text, names);
  if (parsed.items.length === 0)
    throw new InputError('Name the processes in the order in which they run, as in "P1 0-4, P2 4-7"');
  if (parsed.items.every(({ times }) => times.length === 0)) {
    return { mark: (run) => markOrder(parsed.items, runningOf(run, owners), names) };
  }
  const slices = joined(slicesOf(parsed, names));
  return { slices, mark: (run) => markSlices(slices, runningOf(run, owners), names) };
}

function runningOf({ result, timeline }: Run, owners: Owners): Slice[] {
  const running = (timeline?.segments ?? []).filter(({ state }) => state === 'running');
  return joined(
    running.map(({ pid, startTick, endTick }) => ({
      owner: owners.of(pid, result.processes[pid - 1]?.name ?? ''),
      start: startTick,
      end: endTick,
    })),
  );
}

function markOrder(items: readonly Item[], exact: readonly Slice[], names: readonly string[]): Mark {
  const turns = <T extends { owner: number }>(all: readonly T[]): T[] =>
    all.filter(({ owner }) => owner !== IDLE).filter(({ owner }, index, kept) => owner !== kept[index - 1]?.owner);
  const [given, right] = [turns(items), turns(exact)];
  const index = given.findIndex(({ owner }, place) => owner !== right[place]?.owner);
  if (index < 0) {
    return given.length === right.length
      ? { status: 'right', text: 'That is the order in which they run.' }
      : { status: 'partial', text: `Right so far: that is ${given.length} of ${right.length} turns.` };
  }
  const [yours, slice] = [names[given[index]?.owner as number], right[index]];
  if (!slice)
    return {
      status: 'wrong',
      text: `Every process has finished before your turn ${index + 1}, ${yours}.`,
      tick: exact.at(-1)?.end,
    };
  return {
    status: 'wrong',
    text: `Turn ${index + 1}, at tick ${slice.start}, is ${names[slice.owner]}'s. You have ${yours}.`,
    tick: slice.start,
  };
}

function markSlices(given: readonly Slice[], exact: readonly Slice[], names: readonly string[]): Mark {
  // What runs can change only where a slice that the other side lacks begins or ends.
  const key = ({ owner, start, end }: Slice): string => `${owner} ${start} ${end}`;
  const lacking = (some: readonly Slice[], others: readonly Slice[]): Slice[] => {
    const keys = new Set(others.map(key));
    return some.filter((slice) => !keys.has(key(slice)));
  };
  const ticks = [...lacking(given, exact), ...lacking(exact, given)]
    .flatMap(({ start, end }) => [start, end])
    .sort((a, b) => a - b);
  const running = (slices: readonly Slice[], at: number): string => {
    const owners = slices.filter(({ start, end }) => start <= at && at < end).map(({ owner }) => owner);
    return (
      owners
        .sort((a, b) => a - b)
        .map((owner) => names[owner])
        .join(' and ') || 'nothing'
    );
  };
  const tick = ticks.find((at) => running(given, at) !== running(exact, at));
  if (tick === undefined) return { status: 'right', text: 'That is the schedule.' };
  if (given.every(({ end }) => end <= tick))
    return {
      status: 'partial',
      text: `Right so far. The schedule goes on after tick ${given.reduce((last, { end }) => Math.max(last, end), 0)}.`,
    };
  return {
    status: 'wrong',
    tick,
    text: `At tick ${tick} the schedule has ${running(exact, tick)} running. You have ${running(given, tick)}.`,
  };
}

/** By pid - 1, from "6 4 7" or from "P1 6, P3 7". */
function figuresOf(text: string, rows: readonly ProcessResult[]): Map<number, number> {
  const { lead, items } = itemsOf(
    text,
    rows.map(({ name }) => name),
  );
  if (items.length === 0 && lead.length > 0 && lead.length <= rows.length) return new Map(lead.entries());
  if (
    lead.length === 0 &&
    items.length > 0 &&
    items.every(({ owner, times }) => owner !== IDLE && times.length === 1)
  ) {
    return new Map(items.map(({ owner, times }) => [owner, times[0] as number]));
  }
  throw new InputError(
    `Give one number for each of the ${rows.length} processes, in the table's order or each after its name`,
  );
}

function markFigures(kind: keyof typeof FIGURES, given: Map<number, number>, { result, timeline }: Run): Mark {
  const wrong = result.processes.filter((row, index) => given.has(index) && given.get(index) !== row[FIGURES[kind]]);
  const settledAt = (row: ProcessResult): number => (kind === 'response' ? firstRun(row) : row.finishTick);
  const [row] = wrong.sort((a, b) => settledAt(a) - settledAt(b));
  if (!row) {
    return given.size === result.processes.length
      ? { status: 'right', text: `Each ${kind} time is right.` }
      : { status: 'partial', text: `Right so far: that is ${given.size} of ${result.processes.length} processes.` };
  }
  const waits = (timeline?.segments ?? []).filter(({ pid, state }) => pid === row.pid && state === 'ready');
  const spans = waits.slice(0, SPANS_SHOWN).map(({ startTick, endTick }) => `${startTick}–${endTick}`);
  const reasons = {
    wait:
      waits.length === 0
        ? 'It never waits.'
        : `It waits during ${spans.join(', ')}${waits.length > SPANS_SHOWN ? ' and more' : ''}.`,
    turnaround: `It arrives at ${row.arrivalTick} and finishes at ${row.finishTick}.`,
    response: `It arrives at ${row.arrivalTick} and first runs at ${firstRun(row)}.`,
    finish: '',
  };
  const others = wrong.length > 1 ? ` ${wrong.length - 1} more ${wrong.length > 2 ? 'differ' : 'differs'}.` : '';
  const text = `${row.name}'s ${kind} time is ${row[FIGURES[kind]]}. You have ${given.get(row.pid - 1)}. ${reasons[kind]}${others}`;
  return {
    status: 'wrong',
    text: text.trim(),
    tick: kind === 'wait' ? (waits.at(-1)?.endTick ?? firstRun(row)) : settledAt(row),
  };
}

function firstRun({ arrivalTick, responseTicks }: ProcessResult): number {
  return Number((arrivalTick + (responseTicks ?? 0)).toFixed(3));
}
