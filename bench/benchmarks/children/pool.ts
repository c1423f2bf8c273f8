// Runs one load on one pool, in a process that has done nothing else.
import { batch } from '../pool/batch.ts';
import { amongHogs, logNormal } from '../pool/streams.ts';

const [name, order] = process.argv.slice(2) as [string, string];
const sample = await { amongHogs, logNormal, batch }[name as 'batch'](JSON.parse(order));
process.stdout.write(JSON.stringify(sample), () => process.exit());
