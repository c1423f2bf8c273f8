import type * as plots from '../plots.ts';

interface Scripts {
  simulator: () => void;
  reader: () => void;
  plots: typeof plots;
}

const loading = new Map<keyof Scripts, Promise<void>>();

/** Loads one of the page's other scripts, once. A script element is the only way that works from file://. */
export async function script<Name extends keyof Scripts>(name: Name): Promise<Scripts[Name]> {
  const loaded =
    loading.get(name) ??
    new Promise<void>((resolve, reject) => {
      const element = Object.assign(document.createElement('script'), { src: `lab-${name}.js` });
      element.onload = () => resolve();
      element.onerror = () => {
        loading.delete(name);
        reject(
          new Error(`lab-${name}.js could not be loaded. Is the lab still running, or the file beside this page?`),
        );
      };
      document.head.append(element);
    });
  loading.set(name, loaded);
  await loaded;
  return (self as unknown as { labScripts: Scripts }).labScripts[name];
}
