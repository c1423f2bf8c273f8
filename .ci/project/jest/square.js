const { sleep } = require('tickslice/task');

module.exports = (n) => {
  sleep(1);
  if (n < 0) throw new RangeError('it is negative');
  return n * n;
};
