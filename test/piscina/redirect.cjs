// Preloaded into piscina's test files, and so into their threads and children: there, piscina is tickslice/piscina.
const Module = require('node:module');
const os = require('node:os');
const { dirname, join, sep } = require('node:path');
const { pathToFileURL } = require('node:url');

const PISCINA = dirname(require.resolve('piscina'));
const TESTS = join(PISCINA, '../test') + sep;
const ENTRIES = [join(PISCINA, 'main.js'), join(PISCINA, 'index.js')];
const POOL = join(__dirname, '../../dist/piscina');

// Defaults follow the cores, and the verdicts must be the same on every machine.
const cores = Array(JSON.parse(process.env.PISCINA_TESTS ?? '{}').cores ?? 2).fill(os.cpus()[0]);
os.availableParallelism = () => cores.length;
os.cpus = () => cores;

const resolve = Module._resolveFilename;
Module._resolveFilename = function (request, parent, ...rest) {
  const path = resolve.call(this, request, parent, ...rest);
  return parent?.filename?.startsWith(TESTS) && ENTRIES.includes(path) ? `${POOL}.cjs` : path;
};

// One file imports piscina as an ES module. A hook for that costs a thread, so the others go without.
if (process.argv[1]?.endsWith('load-with-esm.test.ts')) {
  const url = JSON.stringify(pathToFileURL(`${POOL}.js`).href);
  const hook = `export const resolve = (name, context, next) => next(name === 'piscina' ? ${url} : name, context);`;
  Module.register(`data:text/javascript,${encodeURIComponent(hook)}`);
}
