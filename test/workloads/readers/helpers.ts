import { readWorkload } from '../../../workloads/readers/read.ts';

export function read(content, file = 'in', options = {}) {
  return readWorkload(Buffer.from(content), { file, ...options });
}

/** Each process as its name, its arrival and its bursts: `P1 0 8; P2 1 4`. */
export async function summary(content, file?, options?) {
  const { workload } = await read(content, file, options);
  return workload.processes.map(({ name, arrival, bursts }) => [name, arrival, ...bursts].join(' ')).join('; ');
}
