import { readFileSync } from 'node:fs';
import { UserError } from '../../errors.js';
import { builtFile } from '../../software.js';

/** A byte offset into the kernel's memory. Past 2 GB it arrives as a negative number. */
export type Address = number;

/** The exports of kernel/index.ts, where each is described. */
export interface Kernel {
  memory: WebAssembly.Memory;
  emptyArena(): void;
  allocate(bytes: number): Address;

  createTable(rows: number, features: number): void;
  columnOf(feature: number): Address;
  describeFeature(feature: number, bins: number, hasLevels: boolean): void;
  constrainFeature(feature: number, direction: number): void;
  createBinPositions(): void;
  binPositionsOf(feature: number): Address;
  countBins(feature: number, counts: Address): void;
  recode(feature: number, codes: Address): void;
  findBins(values: Address, count: number, edges: Address, edgeCount: number, bins: Address): void;
  levelBins(values: Address, count: number, bins: Address): void;

  sortValues(values: Address, length: number): number;

  createRowLists(rows: number): void;
  clusterRows(): Address;
  useTree(rules: Address, levelSets: Address, values: Address, width: number): void;
  addToScores(scores: Address, weight: number): void;
  routeAllRows(count: number): void;

  createSampler(weights: Address, eligible: Address, hashLimits: Address, limitCount: number): void;
  createGrower(maxNodes: number, maxHistograms: number, labels: Address): void;
  fitTo(residuals: Address, hessians: Address, center: number, factor: number): void;
  growTree(key: number): number;
  addGrownTree(scores: Address, weight: number): void;
  gatherDoubles(node: number, source: Address, target: Address): number;
  gatherFloats(node: number, source: Address, target: Address): void;
  rules: { value: Address };
  levelSets: { value: Address };
  values: { value: Address };
  covers: { value: Address };
  gains: { value: Address };

  logisticResiduals(scores: Address, labels: Address, residuals: Address): void;
  softmaxResiduals(
    scores: Address,
    labels: Address,
    residuals: Address,
    classes: number,
    classBytes: number,
  ): void;
  gradientsBySign(errors: Address, gradients: Address, below: number, at: number, above: number): void;
  huberDerivatives(errors: Address, gradients: Address, hessians: Address, delta: number): void;
  tweedieDerivatives(
    scores: Address,
    labels: Address,
    gradients: Address,
    hessians: Address,
    power: number,
    size: number,
    damping: number,
  ): void;
}

const imports = {
  memory: {
    outOfMemory(): never {
      throw new UserError(
        'out-of-memory',
        'These trees need more memory than a worker has. Use a smaller sample.',
      );
    },
  },
  node: {
    tooManyNodes(): never {
      throw new UserError(
        'tree-too-large',
        'A tree grew past a million leaves. Lower maxDepth or raise minInstancesPerNode.',
      );
    },
  },
};

let compiled: WebAssembly.Module | undefined;
/**
 * WebAssembly memory cannot shrink, so each job reuses the instance of the last, and memory never piles up. A large
 * instance is held only weakly, which lets the collector have it once the thread turns to other work.
 */
let idle: Kernel | WeakRef<Kernel> | undefined;
const MAX_KEPT_BYTES = 2 ** 27;

/** Runs a job with a kernel whose arena is empty. Addresses are good until the job returns. */
export function withKernel<Result>(job: (kernel: Kernel) => Result): Result {
  compiled ??= new WebAssembly.Module(readFileSync(builtFile('kernels/trees.wasm')));
  const kept = idle instanceof WeakRef ? idle.deref() : idle;
  const kernel = kept ?? (new WebAssembly.Instance(compiled, imports).exports as unknown as Kernel);
  idle = undefined;
  kernel.emptyArena();
  try {
    return job(kernel);
  } finally {
    idle = kernel.memory.buffer.byteLength <= MAX_KEPT_BYTES ? kernel : new WeakRef(kernel);
  }
}

interface ArrayType<View> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): View;
  BYTES_PER_ELEMENT: number;
}

/** Good until the kernel next allocates, which it may do while growing a tree. */
export function view<View>(kernel: Kernel, type: ArrayType<View>, address: Address, length: number): View {
  return new type(kernel.memory.buffer, address >>> 0, length);
}

/** Copies numbers into the kernel as an array of the given type. */
export function copyIn(
  kernel: Kernel,
  type: ArrayType<{ set(numbers: ArrayLike<number>): void }>,
  numbers: ArrayLike<number>,
): Address {
  const address = kernel.allocate(numbers.length * type.BYTES_PER_ELEMENT);
  view(kernel, type, address, numbers.length).set(numbers);
  return address;
}
