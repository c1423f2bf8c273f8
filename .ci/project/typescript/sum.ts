import { sleep } from 'tickslice/task';

export default function sum({ to }: { to: number }): number {
  sleep(5);
  let total = 0;
  for (let n = 1; n <= to; n++) total += n;
  return total;
}

// @ts-expect-error: this would pass if the types had not resolved.
export const wrong = () => sleep('long');
