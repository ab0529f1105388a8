// Every random choice is a hash of what it is about, so it does not depend on the choices made before it.

export const GOLDEN: u32 = 0x9e3779b1;

/** The finalizer of MurmurHash3. */
function avalanche(value: u32): u32 {
  let h = (value ^ (value >> 16)) * 0x85ebca6b;
  h = (h ^ (h >> 13)) * 0xc2b2ae35;
  return h ^ (h >> 16);
}

export function avalancheFour(values: v128): v128 {
  let h = i32x4.mul(v128.xor(values, i32x4.shr_u(values, 16)), i32x4.splat(0x85ebca6b));
  h = i32x4.mul(v128.xor(h, i32x4.shr_u(h, 13)), i32x4.splat(0xc2b2ae35));
  return v128.xor(h, i32x4.shr_u(h, 16));
}

export function mix(key: u32, value: u32): u32 {
  return avalanche(avalanche(key + 0x9e3779b9) ^ (value * GOLDEN));
}

/** An integer from 0 to limit - 1. */
export function randomBelow(key: u32, draw: i32, limit: i32): i32 {
  return i32((u64(mix(key, draw)) * u64(limit)) >> 32);
}
