/** java.util.Random, as its Javadoc specifies it. Spark's test data is drawn from it. */
export class JavaRandom {
  private state: bigint;
  private spareGaussian: number | undefined;

  constructor(seed: number) {
    this.state = BigInt(seed) ^ 0x5deece66dn;
  }

  private bits(count: number) {
    this.state = BigInt.asUintN(48, this.state * 0x5deece66dn + 0xbn);
    return Number(this.state >> BigInt(48 - count));
  }

  uniform() {
    return (this.bits(26) * 2 ** 27 + this.bits(27)) / 2 ** 53;
  }

  gaussian(): number {
    const spare = this.spareGaussian;
    this.spareGaussian = undefined;
    if (spare !== undefined) return spare;
    const [u, v] = [2 * this.uniform() - 1, 2 * this.uniform() - 1];
    const square = u * u + v * v;
    if (square >= 1 || square === 0) return this.gaussian();
    const factor = Math.sqrt((-2 * Math.log(square)) / square);
    this.spareGaussian = v * factor;
    return u * factor;
  }
}
