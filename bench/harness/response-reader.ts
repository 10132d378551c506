const LF = 0x0a;

type State = 'status' | 'headers' | 'chunkSize' | 'body' | 'chunkEnd' | 'trailers' | 'done';

/** Removes the framing from one HTTP/1.1 response, without copying its body. */
export class ResponseReader {
  status = 0;
  bodyBytes = 0;
  private state: State = 'status';
  private line = '';
  private chunked = false;
  /** What is left of the current chunk, or of a body with a stated length. */
  private remaining = 0;

  constructor(private readonly onBody: (bytes: Buffer) => void) {}

  get ok(): boolean {
    return this.status === 200 || this.status === 201;
  }

  get done(): boolean {
    return this.state === 'done';
  }

  read(bytes: Buffer): void {
    let at = 0;
    while (at < bytes.length && !this.done) {
      at = this.state === 'body' ? this.readBody(bytes, at) : this.readLine(bytes, at);
    }
  }

  private readBody(bytes: Buffer, at: number): number {
    const length = Math.min(this.remaining, bytes.length - at);
    this.onBody(bytes.subarray(at, at + length));
    this.bodyBytes += length;
    this.remaining -= length;
    if (this.remaining === 0) this.state = this.chunked ? 'chunkEnd' : 'done';
    return at + length;
  }

  private readLine(bytes: Buffer, at: number): number {
    const lineEnd = bytes.indexOf(LF, at);
    this.line += bytes.toString('latin1', at, lineEnd === -1 ? bytes.length : lineEnd);
    if (lineEnd === -1) return bytes.length;
    this.state = this.stateAfter(this.line.trim().toLowerCase());
    this.line = '';
    return lineEnd + 1;
  }

  private stateAfter(line: string): State {
    switch (this.state) {
      case 'status':
        this.status = Number(line.split(' ')[1]);
        return 'headers';
      case 'headers':
        return this.stateAfterHeader(line);
      case 'chunkSize':
        this.remaining = Number.parseInt(line, 16);
        if (Number.isNaN(this.remaining)) throw new Error(`"${line.slice(0, 40)}" is not the size of a chunk.`);
        return this.remaining > 0 ? 'body' : 'trailers';
      case 'chunkEnd':
        return 'chunkSize';
      default:
        return line === '' ? 'done' : 'trailers';
    }
  }

  private stateAfterHeader(line: string): State {
    const [name, value] = line.split(/:\s*/);
    if (name === 'transfer-encoding') this.chunked = true;
    if (name === 'content-length') this.remaining = Number(value);
    if (line !== '') return 'headers';
    if (this.chunked) return 'chunkSize';
    return this.remaining > 0 ? 'body' : 'done';
  }
}
