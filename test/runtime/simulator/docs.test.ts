import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { COURSES } from '../../../runtime/courses.ts';
import { POLICY_NAMES } from '../../../runtime/policies/registry.ts';
import { EXTRA_RULES } from '../../../runtime/scheduling-options.ts';
import { flagOf } from '../../../runtime/settings.ts';
import { workspace } from '../../cli/program.ts';
import { gantt } from './helpers.ts';

const text = readFileSync(new URL('../../../docs/scheduling.md', import.meta.url), 'utf8');

/** The rows of every table whose first heading is `heading`. */
function rows(heading) {
  const tables = text.split('\n\n').filter((part) => part.startsWith(`| ${heading} `));
  const lines = tables.flatMap((table) => table.trim().split('\n').slice(2));
  return lines.map((line) =>
    line
      .replaceAll('`', '')
      .split(/ *\| */)
      .slice(1, -1),
  );
}

function optionsOf(flags) {
  const entries = [...flags.matchAll(/--(\S+)(?: ([^-\s]\S*))?/g)].map(([, name, value = 'true']) => {
    const items = value.split(',').map((item) => (/^(\d|true|false)/.test(item) ? JSON.parse(item) : item));
    return [name.replace(/-(.)/g, (_, letter) => letter.toUpperCase()), items.length > 1 ? items : items[0]];
  });
  return Object.fromEntries(entries);
}

function processOf(written) {
  const [name, arrival, ...rest] = written.split(/@|:? /);
  const keys = rest.filter((word) => word.includes('=')).map((word) => word.split('='));
  const bursts = rest.filter((word) => !word.includes('=')).map(Number);
  return { name, arrival: Number(arrival), bursts, ...Object.fromEntries(keys.map(([key, n]) => [key, Number(n)])) };
}

const examples = rows('processes');
for (const [index, row] of examples.entries()) row[0] ||= examples[index - 1][0];

it.each(examples)('%s with %s', (listed, flags, schedule) => {
  expect(gantt(listed.split(', ').map(processOf), optionsOf(flags))).toBe(schedule);
});

it('lists every policy, and has an example of each policy and each rule', () => {
  expect(rows('policy').map(([name]) => name)).toEqual(POLICY_NAMES);
  const shown = examples.map(([, flags]) => `${flags} `).join('');
  const wanted = [...POLICY_NAMES.map((name) => `--policy ${name}`), ...Object.keys(EXTRA_RULES).map(flagOf)];
  expect(wanted.filter((flag) => !shown.includes(`${flag} `))).toEqual([]);
});

it('gives the options of every course', () => {
  expect(rows('source').map(([name, flags]) => [name, optionsOf(flags)])).toEqual(
    COURSES.map(({ name, options }) => [name, options]),
  );
});

const { json, write } = workspace();

it('shows a policy that the command line runs', async () => {
  write('mine.ts', /```ts\n([^`]*)```/.exec(text)[1]);
  write('table.csv', 'name,arrival,burst\nA,0,6\nB,3,4');
  const { policy, processes } = await json('simulate table.csv --policy ./mine.ts --quantum 2');
  expect(policy.name).toBe('least-served');
  expect(processes.map((row) => row.finishTick)).toEqual([10, 7]);
});
