// Preloaded into piscina's test files: it leaves out the tests that were not chosen. Node 20 has no flag for that.
const Module = require('node:module');

const { only, except = [] } = JSON.parse(process.env.PISCINA_TESTS ?? '{}');
const isChosen = (name) => (only ? name === only : !except.includes(name));

const load = Module._load;
Module._load = function (request, ...rest) {
  const loaded = load.call(this, request, ...rest);
  if (request !== 'node:test') return loaded;
  const test = (name, ...args) => isChosen(name) && loaded.test(name, ...args);
  return { ...loaded, test, it: test };
};
