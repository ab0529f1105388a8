import { mix } from '../../shared/hash.js';

interface Lane {
  waiting: (() => void)[];
  running: number;
}

/**
 * Decides which activity starts next. Each top-level orchestration has a lane, a free slot goes to the lane with
 * the least running, and a lane with nothing running never waits. So one large sweep cannot hold up another run.
 */
export class ActivityQueue {
  private readonly lanes = new Map<string, Lane>();
  private running = 0;
  private draws = 0;

  /** @param shuffleSeed Starts a lane's activities in a seeded random order, instead of first come, first served. */
  constructor(
    private readonly slots: number,
    private readonly shuffleSeed?: number,
  ) {}

  async run<T>(laneId: string, activity: () => Promise<T>): Promise<T> {
    const lane = this.lanes.get(laneId) ?? { waiting: [], running: 0 };
    this.lanes.set(laneId, lane);
    await new Promise<void>((start) => {
      // Waiting a turn lets a whole fan-out arrive, and lets I/O in between activities that never wait for any.
      if (lane.waiting.push(start) === 1) setImmediate(() => this.fill());
    });
    try {
      return await activity();
    } finally {
      this.running--;
      if (--lane.running === 0 && lane.waiting.length === 0) this.lanes.delete(laneId);
      setImmediate(() => this.fill());
    }
  }

  private fill(): void {
    for (;;) {
      const [lane] = [...this.lanes.values()]
        .filter(({ waiting }) => waiting.length > 0)
        .sort((a, b) => a.running - b.running);
      if (!lane || (lane.running > 0 && this.running >= this.slots)) return;
      const draw = this.shuffleSeed === undefined ? 0 : mix(this.shuffleSeed, this.draws++);
      const [start] = lane.waiting.splice(draw % lane.waiting.length, 1);
      lane.running++;
      this.running++;
      start();
    }
  }
}
