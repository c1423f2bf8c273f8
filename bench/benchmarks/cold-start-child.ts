// One program of the cold-start benchmark. It imports nothing before its clock starts, and the pool as a user would.
export interface Order {
  readonly side: 'tickslice' | 'piscina';
  readonly filename: string;
  readonly cache: string;
}

export interface Report {
  readonly firstMs: number;
  readonly residentMb: number;
}

interface AnyPool {
  run(size: number): Promise<unknown>;
  close(): Promise<unknown>;
}

const SIZE = 3;

const startMs = performance.now();
const { side, filename, cache } = JSON.parse(process.argv[2] as string) as Order;

async function createPool(): Promise<AnyPool> {
  const options = { filename, minThreads: 1, maxThreads: 1 };
  if (side === 'piscina') return new (await import('piscina')).Piscina(options);
  const { Pool } = await import(import.meta.resolve('#built/index.js'));
  return new Pool({ ...options, cache });
}

const pool = await createPool();
const result = await pool.run(SIZE);
if (result !== SIZE) throw new Error(`${filename} gave ${result}, and should give ${SIZE}`);
const report: Report = { firstMs: performance.now() - startMs, residentMb: process.memoryUsage.rss() / 2 ** 20 };
await pool.close();
console.log(JSON.stringify(report));
