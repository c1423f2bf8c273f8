import { homedir } from 'node:os';
import { dirname, isAbsolute, join, resolve } from 'node:path';

const { accessSync, constants, existsSync, statSync } = process.getBuiltinModule('node:fs');

const WRITABLE_BY_ALL = 0o002;

/** The cache holds code that will be run, so a folder such as /tmp, where anyone could have put it, will not do. */
function isShared(folder: string): boolean {
  if (process.platform === 'win32') return false;
  const stats = statSync(folder, { throwIfNoEntry: false });
  return stats ? (stats.mode & WRITABLE_BY_ALL) !== 0 : isShared(dirname(folder));
}

function projectFolder(): string | undefined {
  for (let project = process.cwd(); ; project = dirname(project)) {
    const modules = join(project, 'node_modules');
    if (existsSync(modules)) {
      const folder = join(modules, '.cache', 'tickslice');
      if (isShared(project) || isShared(modules)) return undefined;
      // One that was filled while an image was built is of use even if it can only be read.
      if (!existsSync(folder)) accessSync(modules, constants.W_OK);
      return folder;
    }
    if (project === dirname(project)) return undefined;
  }
}

function userFolder(): string | undefined {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const given = process.platform === 'win32' ? LOCALAPPDATA : XDG_CACHE_HOME;
  const base = given || join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
  return isAbsolute(base) && !isShared(dirname(base)) && !isShared(base) ? join(base, 'tickslice') : undefined;
}

/** Gives nothing if there is to be no cache, or no safe place for one. */
export function chooseCacheFolder(cache: boolean | string): string | undefined {
  if (typeof cache === 'string') return resolve(cache);
  for (const find of cache ? [projectFolder, userFolder] : []) {
    try {
      const folder = find();
      if (folder !== undefined) return folder;
    } catch {}
  }
  return undefined;
}
