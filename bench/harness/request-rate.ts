import autocannon from 'autocannon';
import { quantile } from './statistics.js';
import { parsePath, type Upload } from './upload.js';

export interface RequestStats {
  requestsPerSecond: number;
  p50Milliseconds: number;
  p99Milliseconds: number;
}

/** Repeats one small upload with autocannon, and throws if any of the requests fails. */
export async function measureRequests(upload: Upload, connections: number, seconds: number): Promise<RequestStats> {
  const options: autocannon.Options = {
    url: `http://127.0.0.1:${upload.server.port}${parsePath(upload)}`,
    method: 'POST',
    headers: { 'content-type': 'text/csv' },
    body: Buffer.concat(upload.body),
    connections,
    duration: seconds,
    // autocannon notices that its time is up only when it takes a sample.
    sampleInt: 100,
  };
  // autocannon's own histogram is in whole milliseconds, and most of these requests take less than one.
  const latencies: number[] = [];
  const result = await new Promise<autocannon.Result>((resolve, reject) => {
    const run = autocannon(options, (error, outcome) => (error ? reject(error) : resolve(outcome)));
    run.on('response', (_client, _status, _bytes, milliseconds) => latencies.push(milliseconds));
  });
  const failures = result.errors + result.non2xx;
  if (failures > 0) throw new Error(`The ${upload.server.name} server failed ${failures} small uploads.`);
  return {
    requestsPerSecond: latencies.length / result.duration,
    p50Milliseconds: quantile(latencies, 0.5),
    p99Milliseconds: quantile(latencies, 0.99),
  };
}
