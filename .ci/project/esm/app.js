import { resolve } from 'node:path';
import { Pool } from 'tickslice';

const pool = new Pool({ filename: resolve('square.js'), workerData: 1 });
pool.run(7).then(console.log);
