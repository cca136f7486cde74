/** Whole numbers up to 2^53 in as few bytes as they need: seven bits a byte, lowest first. */

/** The bytes are not what the writer of this format makes. */
export class Malformed extends Error {}

export class ByteWriter {
  private buffer = Buffer.allocUnsafe(32);
  private length = 0;

  get bytes(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  unsigned(value: number): void {
    this.reserve(8);
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.buffer[this.length++] = (rest % 128) | 128;
    this.buffer[this.length++] = rest;
  }

  /** The first byte holds the sign and six bits; doubling the value instead would lose its lowest bit. */
  signed(value: number): void {
    this.reserve(1);
    const magnitude = Math.abs(value);
    const rest = Math.floor(magnitude / 64);
    this.buffer[this.length++] = (magnitude % 64) | (value < 0 ? 64 : 0) | (rest > 0 ? 128 : 0);
    if (rest > 0) this.unsigned(rest);
  }

  section(bytes: Buffer): void {
    this.unsigned(bytes.length);
    this.reserve(bytes.length);
    this.length += bytes.copy(this.buffer, this.length);
  }

  private reserve(more: number): void {
    if (this.length + more <= this.buffer.length) return;
    const larger = Buffer.allocUnsafe(2 * (this.length + more));
    this.buffer.copy(larger, 0, 0, this.length);
    this.buffer = larger;
  }
}

export class ByteReader {
  private at = 0;

  constructor(readonly bytes: Buffer) {}

  get atEnd(): boolean {
    return this.at === this.bytes.length;
  }

  unsigned(limit = 2 ** 53): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (!(value < limit)) throw new Malformed('a number is out of range');
      if (byte < 128) return value;
    }
  }

  signed(): number {
    const byte = this.byte();
    const magnitude = (byte & 63) + (byte & 128 ? 64 * this.unsigned(2 ** 47) : 0);
    return byte & 64 ? -magnitude : magnitude;
  }

  section(): ByteReader {
    const length = this.unsigned();
    if (length > this.bytes.length - this.at) throw new Malformed('a section ends early');
    this.at += length;
    return new ByteReader(this.bytes.subarray(this.at - length, this.at));
  }

  private byte(): number {
    if (this.atEnd) throw new Malformed('a section ends early');
    return this.bytes[this.at++];
  }
}
