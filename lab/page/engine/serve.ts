// biome-ignore lint/suspicious/noExplicitAny: Each job has its own input.
export type Jobs = Record<string, (input: any) => unknown>;

export type Outcome<Value> = { value: Value; error?: undefined } | { value?: undefined; error: string };

export function attempt<Value>(work: () => Value): Outcome<Value> {
  try {
    return { value: work() };
  } catch (error) {
    return { error: (error as Error).message };
  }
}

/** Makes this worker answer each message with the outcome of the job that it names. */
export function serve(jobs: Jobs): void {
  self.onmessage = async ({ data: { job, input } }: MessageEvent<{ job: string; input: unknown }>) => {
    try {
      self.postMessage({ value: await jobs[job]?.(input) });
    } catch (error) {
      self.postMessage({ error: (error as Error).message });
    }
  };
}
