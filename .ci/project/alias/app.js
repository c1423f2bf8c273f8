// One file is both the program and the task, and it knows nothing of tickslice.
const Piscina = require('piscina');

if (Piscina.isWorkerThread) {
  module.exports = (bytes) => Piscina.move(new Uint8Array(bytes + Piscina.workerData));
} else {
  const pool = new Piscina({ filename: __filename, workerData: 1 });
  Promise.all([pool.run(7), import('piscina')]).then(([moved, imported]) => {
    console.log(JSON.stringify([moved.length, imported.default === Piscina, pool.constructor.name]));
  });
}
