/** The unread start of a stream of bytes. */
export class ByteWindow {
  private readonly chunks: AsyncIterator<Buffer>;
  private held: Buffer = Buffer.alloc(0);
  private hasEnded = false;
  /** Bytes dropped so far. */
  offset = 0;

  constructor(stream: AsyncIterable<Buffer>) {
    this.chunks = stream[Symbol.asyncIterator]();
  }

  /** The next `length` bytes, or all that are left. `isFinal` when none come after them. */
  async peek(length: number): Promise<{ bytes: Buffer; isFinal: boolean }> {
    const parts = this.held.length > 0 ? [this.held] : [];
    for (let size = this.held.length; size <= length && !this.hasEnded;) {
      const next = await this.chunks.next();
      if (next.done) this.hasEnded = true;
      else if (next.value.length > 0) size += parts[parts.push(next.value) - 1].length;
    }
    this.held = parts.length === 1 ? parts[0] : Buffer.concat(parts);
    return { bytes: this.held.subarray(0, length), isFinal: this.held.length <= length };
  }

  drop(length: number): void {
    this.held = this.held.subarray(length);
    this.offset += length;
  }

  /** Hands over everything that has not been dropped. */
  async *rest(): AsyncGenerator<Buffer> {
    yield this.held;
    for (let next = await this.chunks.next(); !next.done; next = await this.chunks.next()) yield next.value;
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }
}
