// `sslmode=prefer`. The driver can only insist on TLS or do without, so it is told to do without and given this socket.
// As libpq does, it asks for TLS, and falls back to plain text if:
//
//   the server has no TLS              on the same connection
//   the handshake fails                on a new one
//   pg_hba.conf refuses a TLS login    on a new one, with the startup message sent again

import { once } from 'node:events';
import { connect, isIP, type NetConnectOpts, type Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { type ConnectionOptions, connect as connectTls, TLSSocket } from 'node:tls';

/** Its length, and the code 1234.5679. */
const SSL_REQUEST = Buffer.from([0, 0, 0, 8, 0x04, 0xd2, 0x16, 0x2f]);

type Done = (error?: Error | null) => void;

export class PreferTlsSocket extends Duplex {
  readonly #tlsOptions: () => ConnectionOptions;
  readonly #closing = new AbortController();
  #address: NetConnectOpts = { path: '' };
  #tcp: Socket | undefined;
  /** `#tcp`, or TLS over it. Set once the server has answered the startup message. */
  #settled: Socket | undefined;
  #keepAliveMs: number | undefined;

  constructor(tlsOptions: () => ConnectionOptions) {
    super({ allowHalfOpen: false });
    this.#tlsOptions = tlsOptions;
  }

  /** The real connection is made on the first write, which is the startup message. */
  connect(portOrPath: number | string, host?: string): void {
    this.#address = typeof portOrPath === 'string' ? { path: portOrPath } : { port: portOrPath, host, noDelay: true };
    process.nextTick(() => this.emit('connect'));
  }

  /** `noDelay` is always on. */
  setNoDelay(): void {}

  setKeepAlive(isOn: boolean, delayMs = 0): void {
    this.#keepAliveMs = isOn ? delayMs : undefined;
    this.#tcp?.setKeepAlive(isOn, delayMs);
  }

  ref(): void {
    this.#tcp?.ref();
  }

  unref(): void {
    this.#tcp?.unref();
  }

  override _write(bytes: Buffer, _encoding: string, done: Done): void {
    if (this.#settled) this.#settled.write(bytes, done);
    else this.#start(bytes).then(() => done(), done);
  }

  override _writev(pieces: { chunk: Buffer }[], done: Done): void {
    this._write(Buffer.concat(pieces.map(({ chunk }) => chunk)), 'buffer', done);
  }

  override _read(): void {
    this.#settled?.resume();
  }

  override _final(done: Done): void {
    if (this.#settled) this.#settled.end();
    else this.destroy();
    done();
  }

  override _destroy(error: Error | null, done: Done): void {
    this.#closing.abort();
    this.#settled?.destroy();
    this.#tcp?.destroy();
    done(error);
  }

  async #start(startup: Buffer): Promise<void> {
    const tcp = this.#dial();
    const offer = (await ask(tcp, SSL_REQUEST)).toString('latin1');
    // Refuse bytes after the one-letter reply: a man in the middle could have injected them.
    if (offer !== 'S' && offer !== 'N') throw new Error('There was an error establishing an SSL connection');
    if (offer === 'N') return this.#settle(tcp, await ask(tcp, startup));

    const secure = await this.#handshake(tcp);
    if (secure instanceof TLSSocket) {
      const answer = await ask(secure, startup);
      if (!isLoginRefused(answer)) return this.#settle(secure, answer);
      secure.destroy();
    }
    const plain = this.#dial();
    const answer = await ask(plain, startup);
    if (secure instanceof Error && isLoginRefused(answer)) {
      throw new Error(`${secure.message}, and the server refuses a login without TLS`);
    }
    this.#settle(plain, answer);
  }

  #dial(): Socket {
    this.#closing.signal.throwIfAborted();
    this.#tcp?.destroy();
    // An error reaches whoever waits for an answer.
    this.#tcp = connect(this.#address).on('error', () => {});
    return this.#tcp.setKeepAlive(this.#keepAliveMs !== undefined, this.#keepAliveMs);
  }

  async #handshake(socket: Socket): Promise<TLSSocket | Error> {
    const host = 'host' in this.#address ? this.#address.host : undefined;
    const servername = host && !isIP(host) ? host : undefined;
    const secure = connectTls({ ...this.#tlsOptions(), socket, servername }).on('error', () => {});
    return once(secure, 'secureConnect', { signal: this.#closing.signal }).then(
      () => secure,
      (error: Error) => error,
    );
  }

  #settle(socket: Socket, answer: Buffer): void {
    this.#settled = socket;
    socket.on('data', (bytes) => this.push(bytes) || socket.pause());
    socket.on('error', (error) => this.destroy(error)).on('close', () => this.push(null));
    this.push(answer);
    socket.resume();
  }
}

/** Gives the first bytes that come back, and leaves the socket paused. */
function ask(socket: Socket, message: Buffer): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    socket.once('error', reject).once('close', () => reject(new Error('Connection terminated unexpectedly')));
    socket.once('data', (bytes) => {
      socket.pause();
      resolve(bytes);
    });
    socket.resume().write(message);
  });
}

/** An ErrorResponse with SQLSTATE 28000. Any other, such as "too many clients", would be no different without TLS. */
function isLoginRefused(answer: Buffer): boolean {
  return answer.toString('latin1', 0, 1) === 'E' && answer.includes('\0C28000\0');
}
