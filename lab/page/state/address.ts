/** Keeps the exercise in the address, after the `#`, which a browser sends to no server. */
import { batch, effect } from '@preact/signals';
import { showValue } from '../../../runtime/errors.ts';
import { isPolicyName, type PolicyName } from '../../../runtime/policies/registry.ts';
import { flagOf, resolveSettings } from '../../../runtime/settings.ts';
import { type AnswerKind, FIGURES } from '../engine/marking.ts';
import { attempt } from '../engine/serve.ts';
import {
  answer,
  compared,
  course,
  cursor,
  notice,
  policy,
  table,
  texts,
  USUAL_RIVALS,
  VIEWS,
  type View,
  view,
} from './exercise.ts';
import { OPTIONS } from './options.ts';
import { ALL_COLUMNS, BASIC_COLUMNS, type Column, usedColumns } from './table.ts';

/** Browsers refuse an address much longer than this. */
const MAX_LENGTH = 1_000_000;
/** Safari throws at more than a hundred changes of address in ten seconds. */
const SETTLE_MS = 150;

const keyOf = (option: string): string => flagOf(option).slice(2);

/** Chat programs end a link at a bracket or a quote, so those are escaped too. */
function encode(text: string): string {
  return new URLSearchParams({ '': text }).toString().slice(1);
}

function decode(text: string): string {
  return attempt(() => decodeURIComponent(text.replaceAll('+', ' '))).value ?? text;
}

/** Undefined if the table is too large for one. */
export function fragment(): string | undefined {
  const { name, rows } = table.value;
  const columns = usedColumns(rows);
  const pairs: [key: string, values: readonly string[] | false][] = [
    ['policy', [policy.value]],
    ...OPTIONS.map((option): [string, string[] | false] => [
      keyOf(option),
      !!texts.value[option] && texts.value[option].split(','),
    ]),
    ['course', course.value !== undefined && [course.value]],
    ['view', view.value !== 'schedule' && [view.value]],
    ['at', cursor.value !== undefined && [String(cursor.value)]],
    ['compare', compared.value !== USUAL_RIVALS && compared.value],
    [
      'answer',
      (answer.value.text !== '' || answer.value.kind !== 'schedule') && [answer.value.kind, answer.value.text],
    ],
    ['name', [name]],
    ['columns', columns],
    ...rows.map((row): [string, string[]] => ['row', columns.map((column) => row[column] ?? '')]),
  ];
  const text = pairs.flatMap(([key, values]) => (values ? `${key}=${values.map(encode).join(',')}` : [])).join('&');
  return text.length <= MAX_LENGTH ? `#${text}` : undefined;
}

/** Returns whether the address held a table. Whatever it says is only text in the form, and is checked there. */
export function readAddress(): boolean {
  const pairs = location.hash
    .slice(1)
    .split('&')
    .map((pair) => /^([\w-]+)=(.*)$/.exec(pair) ?? []);
  const all = (key: string): string[][] =>
    pairs.filter((pair) => pair[1] === key).map(([, , value = '']) => value.split(',').map(decode));
  const one = (key: string): string | undefined => all(key)[0]?.join(',');
  const hasTable = all('row').length + all('columns').length > 0;
  if (!hasTable && one('policy') === undefined && one('view') === undefined) return false;
  batch(() => {
    const [columns = BASIC_COLUMNS] = all('columns');
    const rows = all('row').map((cells) =>
      Object.fromEntries(
        columns.flatMap((column, index) =>
          ALL_COLUMNS.includes(column as Column) ? [[column, cells[index] ?? '']] : [],
        ),
      ),
    );
    if (hasTable) table.value = { name: one('name') || 'workload', columns: usedColumns(rows), rows };
    const asked = one('policy');
    policy.value = isPolicyName(asked) ? asked : (resolveSettings().policy as PolicyName);
    const isKnown = asked === undefined || asked === policy.value;
    notice.value = isKnown
      ? undefined
      : { lines: [`The link asks for the unknown policy ${showValue(asked)}. This is ${policy.value}.`] };
    texts.value = Object.fromEntries(OPTIONS.map((option) => [option, one(keyOf(option))]));
    course.value = one('course');
    view.value = Object.hasOwn(VIEWS, one('view') ?? '') ? (one('view') as View) : 'schedule';
    cursor.value = Number.isFinite(Number(one('at'))) ? Number(one('at')) : undefined;
    compared.value = all('compare')[0]?.filter(isPolicyName) ?? USUAL_RIVALS;
    const [kind = '', ...text] = all('answer')[0] ?? [];
    answer.value = { kind: Object.hasOwn(FIGURES, kind) ? (kind as AnswerKind) : 'schedule', text: text.join(',') };
  });
  return hasTable;
}

export function keepAddress(): void {
  addEventListener('hashchange', readAddress);
  effect(() => {
    const [wanted, seen] = [fragment() ?? '', location.hash];
    // An address that has changed meanwhile is the user's, and is about to be read.
    const write = (): unknown =>
      location.hash === seen && history.replaceState(null, '', location.pathname + location.search + wanted);
    const timer = wanted === seen ? undefined : setTimeout(write, SETTLE_MS);
    return () => clearTimeout(timer);
  });
}
