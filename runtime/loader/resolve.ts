// A worker loads this as a bundle of its own, at the first import that is not simply the path of a file.
import { moduleResolve } from 'import-meta-resolve';
import { isTypeScript, otherSpellings } from './files.ts';
import { flagValues, hasFlag } from './flags.ts';

const conditions = new Set(['node', 'import', 'module-sync', ...flagValues('--conditions', '-C')]);
if (!hasFlag('--no-addons')) conditions.add('node-addons');
const preservesSymlinks = hasFlag('--preserve-symlinks');

/** Node's resolution for `import`, and then TypeScript's spellings of a file that it did not find. */
export function resolveImport(specifier: string, parentUrl: string): string {
  const parent = new URL(parentUrl);
  try {
    return moduleResolve(specifier, parent, conditions, preservesSymlinks).href;
  } catch (error) {
    const { url: missing } = error as { url?: string };
    for (const spelling of missing ? otherSpellings(missing, isTypeScript(parent.pathname)) : []) {
      try {
        return moduleResolve(spelling, parent, conditions, preservesSymlinks).href;
      } catch {}
    }
    throw error;
  }
}
