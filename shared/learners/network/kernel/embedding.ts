// A row has a place in each feature's table: 2.25 is a quarter of the way from the table's row 2 to its row 3.
// `places` is rows x features. `layout` has two integers a feature: where its table starts, and the table's width.

/** `out` gets, for each row, what its places hold, feature after feature. */
export function embed<T extends number>(
  places: usize,
  rows: i32,
  layout: usize,
  features: i32,
  tables: usize,
  out: usize,
): void {
  const size = <i32>sizeof<T>();
  for (let row = 0; row < rows; row++) {
    for (let feature = 0; feature < features; feature++, places += size) {
      const width = load<i32>(layout + feature * 8, 4);
      const slot = <i32>load<T>(places);
      const share = load<T>(places) - <T>slot;
      let from = tables + (load<i32>(layout + feature * 8) + slot * width) * size;
      const next = <i32>(share > 0) * width * size;
      const end = out + width * size;
      for (; out + 16 <= end; out += 16, from += 16) {
        const rise = v128.sub<T>(v128.load(from + next), v128.load(from));
        v128.store(out, v128.add<T>(v128.load(from), v128.mul<T>(v128.splat<T>(share), rise)));
      }
      for (; out < end; out += size, from += size) {
        store<T>(out, load<T>(from) + share * (load<T>(from + next) - load<T>(from)));
      }
    }
  }
}

/** The way back: adds the gradients of what `embed` gave to those of the tables. */
export function addEmbeddingGradients(
  places: usize,
  rows: i32,
  layout: usize,
  features: i32,
  tables: usize,
  given: usize,
): void {
  for (let row = 0; row < rows; row++) {
    for (let feature = 0; feature < features; feature++, places += 4) {
      const width = load<i32>(layout + feature * 8, 4);
      const slot = <i32>load<f32>(places);
      const share = load<f32>(places) - <f32>slot;
      let to = tables + (load<i32>(layout + feature * 8) + slot * width) * 4;
      const next = <i32>(share > 0) * width * 4;
      const end = given + width * 4;
      for (; given + 16 <= end; given += 16, to += 16) {
        const gradients = v128.load(given);
        v128.store(to, f32x4.add(v128.load(to), f32x4.mul(f32x4.splat(1 - share), gradients)));
        v128.store(to + next, f32x4.add(v128.load(to + next), f32x4.mul(f32x4.splat(share), gradients)));
      }
      for (; given < end; given += 4, to += 4) {
        const gradient = load<f32>(given);
        store<f32>(to, load<f32>(to) + (1 - share) * gradient);
        store<f32>(to + next, load<f32>(to + next) + share * gradient);
      }
    }
  }
}
