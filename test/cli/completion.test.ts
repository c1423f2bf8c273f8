import { expect, it } from 'vitest';
import { workspace } from './program.ts';

const { tickslice } = workspace();
const bash = { env: { SHELL: '/bin/bash', ZSH_NAME: '' } };

it.each([
  ['/bin/bash', 'complete -o bashdefault'],
  ['/bin/zsh', '#compdef tickslice'],
  ['/bin/fish', "complete -c tickslice -a '(tickslice --get-yargs-completions (commandline -opc) (commandline -ct))'"],
])('prints a script for %s', async (SHELL, text) => {
  expect((await tickslice('completion', { env: { SHELL } })).stdout).toContain(text);
});

it.each([
  ['si', /^simulate$/m],
  ['simulate --ti', /^--tie-order$/m],
  ['simulate --after-io ', /^fresh\nkeep\n$/],
  ['simulate --policy sr', /^srtf\n$/],
  ['simulate tab', /^$/],
])('completes "%s"', async (line, offered) => {
  const { stdout } = await tickslice(['--get-yargs-completions', 'tickslice', ...line.split(' ')], bash);
  expect(stdout).toMatch(offered);
});
