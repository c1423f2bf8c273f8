import type { Histogram, JsHistogram } from 'hdr-histogram-js';
// The package's index brings zlib and WebAssembly with it, and a histogram needs neither.
import float64 from 'hdr-histogram-js/dist/Float64Histogram.js';
import { roundMs } from '../time.ts';

/** Times are in milliseconds, to three significant digits. All are zero if `count` is. */
export interface LatencySummary {
  count: number;
  p50: number;
  p90: number;
  p99: number;
  p999: number;
  max: number;
}

/** A histogram as plain data, which can cross threads and be stored. */
export interface EncodedHistogram {
  /** The value of each bucket that is not empty, in microseconds, and then its count. */
  hdr: number[];
  maxMs: number;
}

/** This is about 35 years. Anything longer is counted here, and only the maximum stays exact. */
const CEILING_US = 2 ** 50;
const SLOT_BITS = 11;

/** A histogram gets its table of pending values after this many, so that one with few stays cheap. */
const DIRECT_RECORDS = 256;

/** Node gives a CommonJS module's `exports` as its default, and some bundlers give `exports.default`. */
const Float64Histogram = float64.default ?? (float64 as unknown as typeof float64.default);

/** An HDR histogram of microseconds that takes and gives milliseconds, and never reports above its true maximum. */
export class LatencyHistogram {
  readonly #hdr: JsHistogram = new Float64Histogram(1, 2, 3);
  /**
   * Values and their counts, in pairs, that the histogram has yet to get. Finding a bucket costs as much as a whole
   * simulated slice, and a schedule repeats its waits, so each is counted here until another needs its slot.
   */
  #pending: Float64Array | undefined;
  #maxMs = 0;

  constructor(encoded?: EncodedHistogram) {
    this.#hdr.autoResize = true;
    if (encoded) this.add(encoded);
  }

  get hdr(): Histogram {
    const pending = this.#pending;
    if (pending) for (let slot = 0; slot < pending.length; slot += 2) this.#flush(pending, slot);
    return this.#hdr;
  }

  record(ms: number): void {
    if (ms > this.#maxMs) this.#maxMs = ms;
    // Two threads' readings of one moment can differ by a hair, in either direction.
    const us = ms > 0 ? Math.min(Math.round(ms * 1000), CEILING_US) : 0;
    const pending = this.#pending;
    if (!pending) {
      this.#hdr.recordValue(us);
      if (this.#hdr.totalCount >= DIRECT_RECORDS) this.#pending = new Float64Array(2 << SLOT_BITS);
      return;
    }
    const slot = 2 * (Math.imul(us, 0x9e3779b1) >>> (32 - SLOT_BITS));
    if (pending[slot] !== us) {
      this.#flush(pending, slot);
      pending[slot] = us;
    }
    (pending[slot + 1] as number)++;
  }

  add({ hdr, maxMs }: EncodedHistogram): void {
    for (let i = 0; i < hdr.length; i += 2) this.#hdr.recordValueWithCount(hdr[i] as number, hdr[i + 1] as number);
    this.#maxMs = Math.max(this.#maxMs, maxMs);
  }

  /** The roundest value in the percentile's bucket, so that a wait of exactly 24 ms reads 24 and not 24.015. */
  percentileMs(percentile: number): number {
    const highUs = this.hdr.getValueAtPercentile(percentile);
    const bucketUs = 2 ** Math.max(0, Math.floor(Math.log2(Math.max(highUs, 1))) - 10);
    let step = 1;
    while (step < highUs && highUs % (step * 10) < bucketUs) step *= 10;
    return Math.min((highUs - (highUs % step)) / 1000, roundMs(this.#maxMs));
  }

  summary(): LatencySummary {
    return {
      count: this.hdr.totalCount,
      p50: this.percentileMs(50),
      p90: this.percentileMs(90),
      p99: this.percentileMs(99),
      p999: this.percentileMs(99.9),
      max: roundMs(this.#maxMs),
    };
  }

  encode(): EncodedHistogram {
    const hdr: number[] = [];
    for (let index = 0, left = this.hdr.totalCount; left > 0; index++) {
      const count = this.#hdr.getCountAtIndex(index);
      if (count > 0) hdr.push(this.#hdr.valueFromIndex(index), count);
      left -= count;
    }
    return { hdr, maxMs: this.#maxMs };
  }

  #flush(pending: Float64Array, slot: number): void {
    const count = pending[slot + 1] as number;
    if (count === 0) return;
    this.#hdr.recordValueWithCount(pending[slot] as number, count);
    pending[slot + 1] = 0;
  }
}

export interface Latencies<T> {
  /** From an arrival or the end of a block to running again. */
  wake: T;
  /** Every stay in the ready queue. */
  readyWait: T;
  /** Live only: from asking a process to stop until it has stopped. */
  preemption?: T;
}

export function mapLatencies<From, To>(latencies: Latencies<From>, convert: (value: From) => To): Latencies<To> {
  const { wake, readyWait, preemption } = latencies;
  return { wake: convert(wake), readyWait: convert(readyWait), ...(preemption && { preemption: convert(preemption) }) };
}
