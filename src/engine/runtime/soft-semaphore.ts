// A semaphore with a soft limit, so that it cannot deadlock. A permit's holder may be paused indefinitely: by a client
// that does not read, or by a program that awaits the very parse that is next in the queue. So while memory is free, a
// timer grants extra permits even if none is released.

export interface SoftSemaphoreOptions {
  /** How many permits are granted without waiting. */
  permits: number;
  tickMs: number;
  /** How many permits over the limit each tick grants, if `hasRoom`. */
  extraPermitsPerTick: number;
  hasRoom(): boolean;
  /** The error for a waiter that has waited too long, or undefined if it may keep waiting. */
  timeoutError(waitingSince: number): Error | undefined;
}

export interface Permit {
  granted: Promise<void>;
  /** Leaves the queue, which resolves `granted`. A permit that is already granted stays held. */
  cancel(): void;
  release(): void;
}

interface Waiter {
  waitingSince: number;
  grant(): void;
  reject(error: Error): void;
}

export class SoftSemaphore {
  readonly #options: SoftSemaphoreOptions;
  readonly #waiting = new Set<Waiter>();
  readonly #holders = new Set<Waiter>();
  #timer: NodeJS.Timeout | undefined;

  constructor(options: SoftSemaphoreOptions) {
    this.#options = options;
  }

  acquire(): Permit {
    const waiter: Waiter = { waitingSince: performance.now(), grant() {}, reject() {} };
    const granted = new Promise<void>((grant, reject) => Object.assign(waiter, { grant, reject }));
    this.#waiting.add(waiter);
    this.#grantWaiting();
    const cancel = (): void => {
      if (!this.#waiting.delete(waiter)) return;
      waiter.grant();
      this.#grantWaiting();
    };
    const release = (): void => {
      cancel();
      if (this.#holders.delete(waiter)) this.#grantWaiting();
    };
    return { granted, cancel, release };
  }

  #grantWaiting(extraPermits = 0): void {
    let permits = Math.max(this.#options.permits - this.#holders.size, extraPermits);
    for (const waiter of this.#waiting) {
      if (permits-- === 0) break;
      this.#waiting.delete(waiter);
      this.#holders.add(waiter);
      waiter.grant();
    }
    if (this.#waiting.size > 0) {
      this.#timer ??= setInterval(() => this.#tick(), this.#options.tickMs);
    } else {
      clearInterval(this.#timer);
      this.#timer = undefined;
    }
  }

  #tick(): void {
    const { hasRoom, extraPermitsPerTick, timeoutError } = this.#options;
    if (hasRoom()) {
      this.#grantWaiting(extraPermitsPerTick);
      return;
    }
    for (const waiter of this.#waiting) {
      const failure = timeoutError(waiter.waitingSince);
      if (!failure) break;
      this.#waiting.delete(waiter);
      waiter.reject(failure);
    }
    this.#grantWaiting();
  }
}
