import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { readIfPresent } from '../files.ts';
import type { Translation } from '../protocol.ts';

function resolveBase(specifier: string, from: string): string | undefined {
  for (const spelling of [`${specifier}.json`, `${specifier}/tsconfig.json`, specifier]) {
    try {
      return createRequire(from).resolve(spelling);
    } catch {}
  }
  return undefined;
}

/** The files that esbuild looks at for a TypeScript file: each place up to the nearest config, and what that extends. */
export async function configsOf(path: string): Promise<Translation['configs']> {
  const configs = new Map<string, string | null>();
  const note = (file: string): boolean => configs.set(file, readIfPresent(file)).get(file) !== null;
  for (let folder = dirname(path); ; folder = dirname(folder)) {
    const isFound = note(join(folder, 'tsconfig.json')) || note(join(folder, 'jsconfig.json'));
    if (isFound || folder === dirname(folder)) break;
  }
  for (const [file, text] of configs) {
    if (!text?.includes('extends')) continue;
    const { parse } = await import('jsonc-parser');
    for (const specifier of [parse(text)?.extends ?? []].flat()) {
      const base = resolveBase(String(specifier), file);
      if (base !== undefined) note(base);
    }
  }
  return [...configs];
}
