/** The worker that reads files and pasted text. Its parsers are loaded only when there is something to read. */
import { InputError } from '../../../runtime/errors.ts';
import type { SchedulingOptions } from '../../../runtime/settings.ts';
import { MAX_FILE_BYTES, pastSizeLimit } from '../../../workloads/limits.ts';
import { type ReadOptions, readWorkload } from '../../../workloads/readers/read.ts';
import { hasBursts, type WorkloadDocument } from '../../../workloads/workload.ts';
import { documentOf } from '../../document.ts';
import { serve } from './serve.ts';

async function read({ file, ...options }: ReadOptions & { file: File }): Promise<{
  workload: WorkloadDocument;
  notes: string[];
  settings: SchedulingOptions;
}> {
  if (file.size > MAX_FILE_BYTES) throw new InputError(`${file.name} ${pastSizeLimit(MAX_FILE_BYTES)}`);
  const origin = { ...options, file: file.name, name: file.name.replace(/(?<=.)\.[^.]*$/, '') };
  const { workload, notes, settings } = await readWorkload(new Uint8Array(await file.arrayBuffer()), origin);
  if (workload.processes.some((process) => !hasBursts(process) && (process.args !== undefined || process.export))) {
    notes.push(`The page keeps no task's arguments or export. To run with them: tickslice lab ${file.name}`);
  }
  return { workload: documentOf(workload, ({ task }) => task), notes, settings };
}

const jobs = { read };
export type ReaderJobs = typeof jobs;

serve(jobs);
