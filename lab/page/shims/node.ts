/** What the page's share of the package takes from `node:` modules. The build fails if it takes anything else. */

/** A page has no folder, so a task's path stays as it was written. */
export function resolve(_directory: string, path: string): string {
  return path;
}

export function fileURLToPath(url: string): string {
  return url;
}

/** A worker that must stop is ended from outside, so it need not yield. */
export async function setImmediate(): Promise<void> {}

/** It is for the values that tasks return, which never reach the page. */
export const types = {};
