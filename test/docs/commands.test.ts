import { execSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { flagOf } from '../../runtime/settings.ts';
import { MAIN, workspace } from '../cli/program.ts';

const page = (name) => readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), 'utf8');
const { folder, write } = workspace();
write('table.csv', /```csv\n([^`]*)```/.exec(page('tutorial'))[1]);

describe.each(['tutorial', 'commands'])('%s.md', (name) => {
  const sessions = [...page(name).matchAll(/```console\n\$ (.*)\n([^`]*)```/g)].map(([, line, shown]) => [line, shown]);

  it.each(sessions)('shows what %s prints', (line, shown) => {
    const command = line.replace('tickslice ', `"${process.execPath}" "${MAIN}" `);
    const printed = execSync(command, { cwd: folder, env: { ...process.env, COLUMNS: '80' }, encoding: 'utf8' });
    const pieces = shown.split('…\n').map((piece) => piece.replace(/[.*+?^${}()|[\]\\]/g, '\\$&'));
    expect(printed).toMatch(new RegExp(`^${pieces.join('(?:.*\n)*?')}$`));
  });
});

it.each(readdirSync('cli/commands'))('the docs name every flag of %s', async (file) => {
  const name = file.replace('.ts', '');
  const text = page('commands') + (name === 'stress' ? page(name) : '');
  const flags = Object.keys((await import(`../../cli/commands/${name}.ts`)).default.flags).map(flagOf);
  expect(page('commands')).toContain(`[\`${name}`);
  expect(flags.filter((flag) => !new RegExp(`--(?:no-)?${flag.slice(2)}(?![\\w-])`).test(text))).toEqual([]);
});
