/** Files and pasted text, which go through the command line's own readers. */
import { effect, signal, untracked } from '@preact/signals';
import { counted } from '../../../runtime/words.ts';
import type { ReadOptions } from '../../../workloads/readers/read.ts';
import type { ReaderJobs } from '../engine/reader.ts';
import { Background } from './background.ts';
import { load, undoably } from './exercise.ts';

export const reader = new Background<ReaderJobs['read']>('reader', 'read');

/** The text in the box for pasting, if that is open. Text that cannot be read stays there, to be mended. */
export const pasted = signal<string | undefined>(undefined);

/** The last thing that was read, if the reader's words call for its columns or its sheet. */
export const inDoubt = signal<File | undefined>(undefined);

let last: { file: File; text?: string | undefined } | undefined;

export function readFile(
  file: File,
  options: ReadOptions = {},
  text = file === last?.file ? last.text : undefined,
): void {
  last = { file, text };
  reader.error.value = undefined;
  reader.run({ file, ...options });
}

export function readText(text: string): void {
  readFile(new File([text], 'pasted'), {}, text);
}

function doubt(words: string[]): void {
  inDoubt.value = words.some((line) => /--sheet|columns/.test(line)) ? last?.file : undefined;
}

effect(() => {
  if (reader.error.value === undefined) return;
  doubt([reader.error.value]);
  pasted.value = last?.text;
});

effect(() => {
  const read = reader.value.value;
  if (!read) return;
  untracked(() => {
    const count = read.workload.processes.reduce((sum, { count = 1 }) => sum + count, 0);
    undoably([`Read ${counted(count, 'process', 'processes')}.`, ...read.notes], () =>
      load(read.workload, read.settings),
    );
    pasted.value = undefined;
    doubt(read.notes);
  });
});
