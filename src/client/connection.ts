// Sends one HTTP request. Every failure is thrown as a ClientError.

import { addressOf } from './address.js';
import { parseExactly } from './exact-json.js';
import { ClientError, fromErrorResponse } from './failure.js';
import type { ClientOptions } from './options.js';

export interface Call {
  method?: string;
  /** The segments after `/v1`. */
  path: string[];
  query?: object;
  headers?: Record<string, string>;
  body?: BodyInit;
  signal?: AbortSignal;
  /** Extra time allowed before the response starts, as for a long poll. */
  holdSeconds?: number;
}

export interface StreamedResponse {
  headers: Headers;
  body: ReadableStream<Uint8Array>;
}

/** The longest that a timer can run. */
const MAX_TIMER_MS = 2 ** 31 - 1;

export class Connection {
  readonly #base: URL;
  readonly #options: ClientOptions;
  #hasAnswered = false;

  constructor(url: string | URL, options: ClientOptions) {
    const base = URL.canParse(url) ? new URL(url) : undefined;
    if (!base || !/^https?:$/.test(base.protocol) || base.username || base.password) {
      const message = "The service's URL must be like http://localhost:8080, with no user or password in it.";
      throw new ClientError('invalid_option', message, { details: { option: 'url' } });
    }
    const token = options.token?.trim();
    if (token && !/^[ -~]+$/.test(token)) {
      const message = "A token is printable ASCII. Pass the service's ROWMARK_TOKEN.";
      throw new ClientError('invalid_option', message, { details: { option: 'token' } });
    }
    if (!base.pathname.endsWith('/')) base.pathname += '/';
    this.#base = base;
    this.#options = { ...options, token };
  }

  /** Long enough for a restart, but a mistyped URL is reported soon. */
  get retrySeconds(): number {
    return this.#options.retrySeconds ?? (this.#hasAnswered ? 300 : 10);
  }

  async json<Shape>(call: Call): Promise<Shape> {
    return parseExactly(await readText((await this.open(call)).body));
  }

  /** For a response whose body does not matter. */
  async headers(call: Call): Promise<Headers> {
    const { headers, body } = await this.open(call);
    await readText(body);
    return headers;
  }

  /** The caller reads the body to its end, or cancels it. */
  async open({ method, path, query, headers, body, signal, holdSeconds = 0 }: Call): Promise<StreamedResponse> {
    signal?.throwIfAborted();
    const { token, idleSeconds = 120 } = this.#options;
    const url = new URL(addressOf(path, query), this.#base);
    const watchdog = new RequestWatchdog(this.#base, signal);
    const request: RequestInit & { duplex: 'half' } = {
      method,
      headers: token ? { ...headers, authorization: `Bearer ${token}` } : headers,
      body,
      duplex: 'half',
      cache: 'no-store',
      // To be able to follow a redirect, Node would buffer the whole request body.
      redirect: 'error',
      signal: watchdog.signal,
    };
    const response = await watchdog.within(holdSeconds + idleSeconds, fetch(url, request));
    this.#hasAnswered = true;
    const answer = { headers: response.headers, body: watchdog.watch(response.body, idleSeconds) };
    if (!response.ok) throw fromErrorResponse(response.status, await readText(answer.body));
    return answer;
  }
}

/** Aborts a request on the caller's signal or an idle timeout: a dropped connection may raise no error of its own. */
class RequestWatchdog {
  readonly #controller = new AbortController();
  readonly #abort = (): void => this.#controller.abort(this.#callerSignal?.reason);
  readonly #service: URL;
  readonly #callerSignal: AbortSignal | undefined;
  readonly signal = this.#controller.signal;

  constructor(service: URL, callerSignal: AbortSignal | undefined) {
    this.#service = service;
    this.#callerSignal = callerSignal;
    callerSignal?.addEventListener('abort', this.#abort);
  }

  async within<Result>(seconds: number, step: Promise<Result>): Promise<Result> {
    const giveUp = (): void => this.#controller.abort(new Error(`no data for ${seconds} s`));
    const timer = setTimeout(giveUp, Math.min(seconds * 1000, MAX_TIMER_MS));
    try {
      return await step;
    } catch (error) {
      this.#end();
      this.#callerSignal?.throwIfAborted();
      const cause = error instanceof Error && error.cause instanceof Error ? error.cause : error;
      // The file that was being sent has failed, not the network.
      if (cause instanceof ClientError) throw cause;
      const reason = cause instanceof Error && cause.message ? ` (${cause.message})` : '';
      const message = `The connection to ${this.#service.origin} failed${reason}. Check that the service is running.`;
      throw new ClientError('connection_failed', message, { cause: error });
    } finally {
      clearTimeout(timer);
    }
  }

  /** The idle timer runs only during a read, so a slow reader never times out. */
  watch(body: ReadableStream<Uint8Array> | null, idleSeconds: number): ReadableStream<Uint8Array> {
    const reader = (body ?? new Blob().stream()).getReader();
    const pull = async (output: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      const { done, value } = await this.within(idleSeconds, reader.read());
      if (!done) return output.enqueue(value);
      this.#end();
      output.close();
    };
    const cancel = async (): Promise<void> => {
      this.#end();
      await reader.cancel().catch(() => {});
    };
    return new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
  }

  #end(): void {
    this.#callerSignal?.removeEventListener('abort', this.#abort);
  }
}

/** Safari's streams cannot be iterated. */
export async function* chunksOf(body: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  const reader = body.getReader();
  try {
    for (let read = await reader.read(); !read.done; read = await reader.read()) yield read.value;
  } finally {
    await reader.cancel().catch(() => {});
  }
}

async function readText(body: ReadableStream<Uint8Array>): Promise<string> {
  const decoder = new TextDecoder();
  let text = '';
  for await (const chunk of chunksOf(body)) text += decoder.decode(chunk, { stream: true });
  return text;
}
