// The activation is SiLU: z x sigmoid(z). Counts are rounded up to whole vectors, for which every array has room.
import { exp } from '../../linear/kernel/vector-math';

/** 1.5 x 2^23. Adding it rounds a small number to an integer, which then sits in the low bits. */
const ROUNDER: f32 = 12582912;

function horner(sum: v128, x: v128, coefficient: f32): v128 {
  return f32x4.add(f32x4.mul(sum, x), f32x4.splat(coefficient));
}

/** To about 1e-6. With -z = (k + r) ln 2, e^-z is 2^k times the Taylor series of 2^r. */
function sigmoid(z: v128): v128 {
  const bounded = f32x4.pmin(f32x4.pmax(z, f32x4.splat(-20)), f32x4.splat(20));
  const power = f32x4.mul(bounded, f32x4.splat(-Mathf.LOG2E));
  const rounded = f32x4.add(power, f32x4.splat(ROUNDER));
  const r = f32x4.sub(power, f32x4.sub(rounded, f32x4.splat(ROUNDER)));
  let series = horner(f32x4.splat(0.0013333558), r, 0.0096181291);
  series = horner(horner(horner(horner(series, r, 0.0555041087), r, 0.240226507), r, Mathf.LN2), r, 1);
  return f32x4.div(f32x4.splat(1), f32x4.add(i32x4.add(series, i32x4.shl(rounded, 23)), f32x4.splat(1)));
}

/** Activates `values` in place, sets a share of them to 0 and scales up the rest. `slopes` gets the derivative of all that. */
export function activate(values: usize, slopes: usize, count: i32, dropout: f32, key: u32): void {
  const one = f32x4.splat(1);
  const scale = f32x4.splat(1 / (1 - dropout));
  const cut = i32x4.splat(<i32>(dropout * 16777216));
  // Four xorshift generators, none of which starts at 0.
  let random = v128.or(
    i32x4.mul(i32x4.splat(key), i32x4(0x2c1b3c6d, 0x297a2d39, 0x1b873593, 0x7feb352d)),
    i32x4.splat(1),
  );
  for (let at = 0; at < count * 4; at += 16) {
    random = v128.xor(random, i32x4.shl(random, 13));
    random = v128.xor(random, i32x4.shr_u(random, 17));
    random = v128.xor(random, i32x4.shl(random, 5));
    const kept = v128.and(scale, i32x4.ge_s(i32x4.shr_u(random, 8), cut));
    const z = v128.load(values + at);
    const gate = inline.always(sigmoid(z));
    const keptGate = f32x4.mul(gate, kept);
    v128.store(values + at, f32x4.mul(z, keptGate));
    v128.store(slopes + at, f32x4.mul(keptGate, f32x4.add(one, f32x4.mul(z, f32x4.sub(one, gate)))));
  }
}

export function scaleEach(values: usize, factors: usize, count: i32): void {
  for (let at = 0; at < count * 4; at += 16) {
    v128.store(values + at, f32x4.mul(v128.load(values + at), v128.load(factors + at)));
  }
}

export function activateDoubles(values: usize, out: usize, count: i32): void {
  const one = f64x2.splat(1);
  for (let at = 0; at < count * 8; at += 16) {
    const z = v128.load(values + at);
    const small = inline.always(exp(f64x2.neg(f64x2.abs(z))));
    const above = v128.bitselect(small, one, f64x2.lt(z, f64x2.splat(0)));
    v128.store(out + at, f64x2.div(f64x2.mul(z, above), f64x2.add(one, small)));
  }
}
