// The compiler's thread.
import { workerData } from 'node:worker_threads';
import { Store } from '../cache/store.ts';
import { isUsable, writeTranslation } from '../cache/translations.ts';
import type { CompilerSettings, Services, Source, Translation } from '../protocol.ts';
import { serve } from '../serve.ts';
import { stopEsbuild } from './esbuild.ts';
import { translate } from './translate.ts';

const IDLE_MS = 2000;
/** Without a cache on disk, the thread takes its results with it, and a later worker has to wait for them again. */
const IDLE_WITHOUT_CACHE_MS = 30_000;
/** esbuild's process wakes every second for as long as it lives. */
const ESBUILD_IDLE_MS = 1000;

const { checkpoints, cacheFolder } = workerData as CompilerSettings;
const store = new Store(cacheFolder);
const translations = new Map<string, Promise<Translation>>();
const esbuildIdle = setTimeout(stopEsbuild, ESBUILD_IDLE_MS);

async function translateOnce(source: Source, key: string): Promise<Translation> {
  // A failure is not kept, because the remedy may lie in another file, such as tsconfig.json.
  const known = translations.has(key) && (await translations.get(key)?.catch(() => undefined));
  if (known && isUsable(known, source.needsExports)) return known;
  const translating = translate(source, checkpoints).finally(() => esbuildIdle.refresh());
  translations.set(key, translating);
  const translation = await translating;
  // The worker gets its reply first, and runs while this is written.
  setImmediate(writeTranslation, store, key, translation);
  return translation;
}

// The parser loads half of itself at its first use. The worker is often still starting, so that is best done now.
void translate({ url: 'data:,', text: '', format: 'module', isTypeScript: false }, checkpoints);

serve<Services['compiler']>(
  { translate: translateOnce },
  {
    idleMs: () => (store.isWritable ? IDLE_MS : IDLE_WITHOUT_CACHE_MS),
    async beforeExit() {
      await new Promise(setImmediate);
      await stopEsbuild();
    },
  },
);
