// An HTTP server whose short requests stay fast beside long ones. Nothing tells the pool which is which.
import { createServer } from 'node:http';
import { Piscina } from 'tickslice/piscina';

const pool = new Piscina({
  filename: new URL('./primes.mjs', import.meta.url).href,
  maxQueue: 100,
  cpuLimitMs: 30_000,
});

const STATUS = { ERR_TICKSLICE_QUEUE_FULL: 503, ERR_TICKSLICE_CPU_LIMIT: 422 };

const server = createServer(async (request, response) => {
  const reply = (status, body) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(`${JSON.stringify(body)}\n`);
  const below = /^\/primes\/(\d{1,15})$/.exec(request.url)?.[1];
  if (!below) return reply(404, { error: 'ask for /primes/1000' });

  // A client that hangs up takes its task with it.
  const hangUp = new AbortController();
  response.on('close', () => hangUp.abort());
  try {
    reply(200, { primes: await pool.run({ below: Number(below) }, { signal: hangUp.signal }) });
  } catch (error) {
    reply(STATUS[error.code] ?? 500, { error: error.message });
  }
});

server.listen(Number(process.env.PORT ?? 8080), '127.0.0.1', () => {
  console.log(`Listening on http://127.0.0.1:${server.address().port}`);
});
