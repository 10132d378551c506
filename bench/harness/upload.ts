// The client shares its cores with the server that it times, so it does as little as it can: it hands the
// file to the socket straight from memory, and reads the response into one buffer that it never copies.
// `node:http` would allocate for every 64 KiB that it reads.
import { connect } from 'node:net';
import { ResponseReader } from './response-reader.js';
import type { Server } from './servers.js';
import { KiB } from './units.js';

/** Large enough for few system calls, small enough to stay in the CPU's cache. */
const READ_BYTES = 256 * KiB;

/** A server that moves no byte for this long has hung. */
const IDLE_MILLISECONDS = 60_000;

export interface Upload {
  server: Pick<Server, 'name' | 'port'>;
  /** Sent one after another, so that a large upload can repeat one buffer. */
  body: Uint8Array[];
  query?: Record<string, string>;
  /** `/v1/parse` unless stated. */
  route?: string;
}

export interface Transfer {
  /** From connecting to the response's last byte. */
  seconds: number;
  responseBytes: number;
}

export function parsePath({ query, route = '/v1/parse' }: Upload): string {
  return query ? `${route}?${new URLSearchParams(query)}` : route;
}

export function uploadBytes({ body }: Upload): number {
  return body.reduce((sum, part) => sum + part.length, 0);
}

/** Sends while it reads. The bytes given to `onBody` are valid only during that call. */
export function send(upload: Upload, onBody?: (bytes: Buffer) => void): Promise<Transfer> {
  const { name, port } = upload.server;
  return new Promise((resolve, reject) => {
    const began = performance.now();
    const buffer = Buffer.allocUnsafe(READ_BYTES);
    let refusal = '';
    const response = new ResponseReader((bytes) => {
      if (response.ok) onBody?.(bytes);
      else refusal += bytes.toString();
    });

    function fail(cause: unknown): void {
      socket.destroy();
      reject(new Error(`The ${name} server: ${cause instanceof Error ? cause.message : cause}`, { cause }));
    }

    function finish(): void {
      if (!response.ok) throw new Error(`answered ${response.status}. ${refusal}`);
      resolve({ seconds: (performance.now() - began) / 1000, responseBytes: response.bodyBytes });
      socket.destroy();
    }

    function onRead(length: number): boolean {
      try {
        response.read(buffer.subarray(0, length));
        if (response.done) finish();
      } catch (error) {
        fail(error);
      }
      return true;
    }

    const socket = connect({ host: '127.0.0.1', port, noDelay: true, onread: { buffer, callback: onRead } });
    socket.on('error', fail);
    socket.on('end', () => fail('closed the connection before the end of its response.'));
    socket.setTimeout(IDLE_MILLISECONDS, () => fail('stopped answering.'));
    socket.write(
      `POST ${parsePath(upload)} HTTP/1.1\r\nHost: 127.0.0.1:${port}\r\n` +
        `Content-Type: text/csv\r\nContent-Length: ${uploadBytes(upload)}\r\n\r\n`,
    );
    for (const part of upload.body) socket.write(part);
  });
}

/** Seconds for one upload. A response of another size than the one that was checked does not count. */
export async function timeUpload(upload: Upload, checkedBytes: number): Promise<number> {
  const { seconds, responseBytes } = await send(upload);
  if (responseBytes === checkedBytes) return seconds;
  throw new Error(`The ${upload.server.name} server sent ${responseBytes} bytes in place of ${checkedBytes}.`);
}
