// An HTTP client on a bare socket, for what well-behaved ones will not do: stall, half-close, or read only at the end.

import { connect } from 'node:net';
import { onTestFinished } from 'vitest';

/** Sends a request's head. Nothing is read until `startReading` or `response` is called. */
export function openRequest(url: string, target: string, headers: Record<string, string | number>) {
  const { hostname, port, host } = new URL(url);
  const socket = connect({ host: hostname, port: Number(port), allowHalfOpen: true });
  onTestFinished(() => void socket.destroy());
  // A failed write also reaches its callback, and a failed read leaves the response incomplete.
  socket.on('error', () => {});
  const closed = new Promise((resolve) => socket.once('end', resolve).once('close', resolve));
  const lines = Object.entries({ host, ...headers }).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.write(`POST ${target} HTTP/1.1\r\n${lines.join('')}\r\n`);

  const pieces: Buffer[] = [];
  const received = () => decodeResponse(Buffer.concat(pieces));
  const startReading = () => {
    if (socket.listenerCount('data') === 0) socket.on('data', (piece) => pieces.push(piece));
  };
  return {
    socket,
    startReading,
    received,
    send: (bytes: string | Buffer) =>
      new Promise<void>((resolve, reject) => socket.write(bytes, (error) => (error ? reject(error) : resolve()))),
    /** All that the service sends until it closes the connection. */
    async response() {
      startReading();
      await closed;
      return received();
    },
  };
}

/** A parse of `length` bytes, after which the service closes the connection. */
export function openParse(url: string, length: number, query = '', headers: Record<string, string> = {}) {
  return openRequest(url, `/v1/parse?${query}`, { 'content-length': length, connection: 'close', ...headers });
}

export function chunkOf(bytes: string | Buffer) {
  return Buffer.concat(
    [`${Buffer.byteLength(bytes).toString(16)}\r\n`, bytes, '\r\n'].map((part) => Buffer.from(part)),
  );
}

/** `isComplete` says that the body has its full length, or its final chunk. */
function decodeResponse(bytes: Buffer) {
  const headEnd = bytes.indexOf('\r\n\r\n');
  const [statusLine, ...lines] = bytes.toString('latin1', 0, headEnd).split('\r\n');
  const headers = Object.fromEntries(lines.map((line) => line.toLowerCase().split(': ')));
  const head = { status: Number(statusLine.split(' ')[1]), headers };
  const body = bytes.subarray(headEnd + 4);
  if (headers['transfer-encoding'] !== 'chunked') {
    return {
      ...head,
      bytes: body,
      text: body.toString(),
      isComplete: body.length === Number(headers['content-length']),
    };
  }

  const chunks: Buffer[] = [];
  let size = -1;
  for (let at = 0, sizeEnd = body.indexOf('\r\n'); sizeEnd !== -1 && size !== 0; sizeEnd = body.indexOf('\r\n', at)) {
    size = Number.parseInt(body.toString('latin1', at, sizeEnd), 16);
    chunks.push(body.subarray(sizeEnd + 2, sizeEnd + 2 + size));
    at = sizeEnd + 2 + size + 2;
  }
  const joined = Buffer.concat(chunks);
  return { ...head, bytes: joined, text: joined.toString(), isComplete: size === 0 };
}
