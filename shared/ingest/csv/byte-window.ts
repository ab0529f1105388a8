/** The unread start of a stream of bytes. */
export class ByteWindow {
  private readonly chunks: AsyncIterator<Buffer>;
  private readonly held: Buffer[] = [];
  private heldBytes = 0;
  private hasEnded = false;

  /** @param offset Of the first unread byte. Dropping bytes adds to it. */
  constructor(
    stream: AsyncIterable<Buffer>,
    public offset = 0,
  ) {
    this.chunks = stream[Symbol.asyncIterator]();
  }

  /** The next `length` bytes, or all that are left. `isFinal` when none come after them. */
  async peek(length: number): Promise<{ bytes: Buffer; isFinal: boolean }> {
    while (this.heldBytes <= length && !this.hasEnded) {
      const next = await this.chunks.next();
      if (next.done) this.hasEnded = true;
      else if (next.value.length > 0) {
        this.held.push(next.value);
        this.heldBytes += next.value.length;
      }
    }
    const size = Math.min(length, this.heldBytes);
    const bytes =
      this.held[0]?.length >= size ? this.held[0].subarray(0, size) : Buffer.concat(this.held, size);
    return { bytes, isFinal: this.heldBytes <= length };
  }

  /** Drops bytes that have been peeked at. */
  drop(length: number): void {
    let left = length;
    while (this.held[0]?.length <= left) left -= (this.held.shift() as Buffer).length;
    if (left > 0) this.held[0] = this.held[0].subarray(left);
    this.heldBytes -= length;
    this.offset += length;
  }

  /** Hands over everything that has not been dropped. */
  async *rest(): AsyncGenerator<Buffer> {
    yield* this.held.splice(0);
    for (let next = await this.chunks.next(); !next.done; next = await this.chunks.next()) yield next.value;
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }
}
