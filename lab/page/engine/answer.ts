/** Reads what a student types as an answer. */
import { InputError, showValue } from '../../../runtime/errors.ts';

/** A name, as its owner's number, and the times that go with it. */
export interface Item {
  owner: number;
  times: number[];
}

export interface Slice {
  owner: number;
  start: number;
  end: number;
}

export const IDLE = -1;

type Token = { owner: number } | { time: number };

const NUMBER = String.raw`\d+(?:\.\d+)?`;

function tokensOf(text: string, names: readonly string[]): Token[] {
  // A name that is a number could not be told from a time, so it is written with a P.
  const spellings = names.map((name) => (/^[\d.]+$/.test(name) ? `p${name}` : name.toLowerCase()));
  const owners = new Map([
    ['idle', IDLE],
    ...spellings.map((name, owner): [string, number] => [name, owner]).reverse(),
  ]);
  const known = [...owners.keys()]
    .sort((a, b) => b.length - a.length)
    .map((name) => name.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&'));
  const pattern = new RegExp(
    String.raw`(${known.join('|')})(?:#\d+)?(?![\p{L}\p{N}])|(${NUMBER})|\b(?:to|from|until|then|at|and|ms)\b|([\p{L}\p{N}]+)`,
    'gu',
  );
  return [...text.toLowerCase().matchAll(pattern)].flatMap(([, name, time, other]): Token[] => {
    if (other)
      throw new InputError(
        `${showValue(other)} is not the name of a process here, such as ${showValue(names[0]?.replace(/^[\d.]+$/, 'P$&'))}`,
      );
    if (name) return [{ owner: owners.get(name) as number }];
    return time ? [{ time: Number(time) }] : [];
  });
}

/** `lead` is the times before the first name. */
export function itemsOf(text: string, names: readonly string[]): { lead: number[]; items: Item[] } {
  const lead: number[] = [];
  const items: Item[] = [];
  const tokens = tokensOf(text, names);
  for (const token of tokens) {
    if ('owner' in token) items.push({ owner: token.owner, times: [] });
    else (items.at(-1)?.times ?? lead).push(token.time);
  }
  // In "0-4 P1, 4-7 P2" the times come before their name.
  if (lead.length !== 2 || items.at(-1)?.times.length !== 0) return { lead, items };
  return { lead: [], items: items.map(({ owner }, index) => ({ owner, times: items[index - 1]?.times ?? lead })) };
}

/** From "P1 0-4, P2 4-7", or from "0 P1 4 P2 7", in which each slice starts where the last one ended. */
export function slicesOf({ lead, items }: ReturnType<typeof itemsOf>, names: readonly string[]): Slice[] {
  let last = lead.at(-1) ?? 0;
  const slices = items.map(({ owner, times }, index) => {
    const place = `Slice ${index + 1} (${names[owner] ?? 'idle'})`;
    if (times.length === 0 || times.length > 2)
      throw new InputError(`${place} needs its start and its end, as in "P1 0-4"`);
    const [start, end] = (times.length === 1 ? [last, ...times] : times) as [number, number];
    if (end <= start)
      throw new InputError(
        `${place} starts at ${start} and ends at ${end}: give the tick at which it ends, not its length`,
      );
    last = end;
    return { owner, start, end };
  });
  return slices.filter(({ owner }) => owner !== IDLE);
}

/** By start, with the slices of one owner that touch as one: courses differ on whether to draw that line. */
export function joined(slices: readonly Slice[]): Slice[] {
  const result: Slice[] = [];
  const latest = new Map<number, Slice>();
  for (const slice of slices.toSorted((a, b) => a.start - b.start)) {
    const last = latest.get(slice.owner);
    if (last?.end === slice.start) last.end = slice.end;
    else latest.set(slice.owner, result[result.push({ ...slice }) - 1] as Slice);
  }
  return result;
}
