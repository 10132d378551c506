import type { FastifyReply } from 'fastify';

/**
 * Runs `work` for a long poll or an event stream, with the idle timeout suspended. Its signal aborts when the client
 * disconnects, the service stops or `seconds` have passed.
 */
export async function longPoll<Result>(
  reply: FastifyReply,
  stopping: AbortSignal,
  seconds: number,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const ending = new AbortController();
  const end = (): void => ending.abort();
  const { socket } = reply.request.raw;
  const idleMs = socket.timeout ?? 0;
  const timer = seconds < Infinity ? setTimeout(end, 1000 * seconds) : undefined;
  if (seconds === 0 || stopping.aborted || socket.destroyed) end();
  stopping.addEventListener('abort', end);
  reply.raw.once('close', end);
  socket.setTimeout(0);
  try {
    return await work(ending.signal);
  } finally {
    clearTimeout(timer);
    stopping.removeEventListener('abort', end);
    socket.setTimeout(idleMs);
  }
}
