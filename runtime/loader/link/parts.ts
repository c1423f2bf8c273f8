import { Store } from '../cache/store.ts';
import { detectHooks, type ProjectHooks } from '../hooks/detect.ts';
import type { CompilerLink } from '../protocol.ts';
import { Client } from './client.ts';
import { CodeCache } from './code-cache.ts';
import { forgetRequired } from './commonjs.ts';
import { StackTraces } from './originals.ts';
import { Registry } from './registry.ts';
import { Resolver } from './resolver.ts';
import { Sources } from './sources.ts';
import { type Blocking, Waits } from './waits.ts';

/** What `tickslice/task` stands for. It is the thread's own copy, and is never compiled. */
export interface TaskModule {
  readonly url: string;
  readonly exports: Readonly<Record<string, unknown>>;
}

/** What `import` and `require` share on one thread. */
export interface LoaderParts {
  readonly taskModule: TaskModule;
  readonly hooks: ProjectHooks;
  readonly waits: Waits;
  readonly resolver: Resolver;
  readonly sources: Sources;
  readonly codeCache: CodeCache;
  readonly registry: Registry;
  readonly traces: StackTraces;
}

export function createParts(link: CompilerLink, taskModule: TaskModule, blocking: Blocking): LoaderParts {
  const hooks = detectHooks();
  const hooksClient = hooks.import ? new Client(link, 'hooks') : undefined;
  const store = new Store(link.cacheFolder);
  const waits = new Waits(blocking);
  return {
    taskModule,
    hooks,
    waits,
    resolver: new Resolver(hooksClient, waits),
    sources: new Sources(link, hooksClient, store, waits),
    codeCache: new CodeCache(store, waits),
    registry: new Registry(({ file }) => file && forgetRequired(file.path)),
    traces: new StackTraces(),
  };
}
